// The module travels inside the JavaScript, so no bundler can leave it behind. It is gzipped first: base64 of the
// bare module would compress a third worse.
import { packed } from '../generated/packed.js';

interface Zlib {
  gunzipSync(bytes: Uint8Array): BufferSource;
}
interface NodeGlobals {
  Buffer: { from(text: string, encoding: 'base64'): Uint8Array };
  process?: { getBuiltinModule?(name: 'zlib'): Zlib };
}

export async function compile(): Promise<WebAssembly.Module> {
  // Node's web streams take longer to start than all the rest of loading.
  const node = globalThis as unknown as NodeGlobals;
  const zlib = node.process?.getBuiltinModule?.('zlib');
  if (zlib) return new WebAssembly.Module(zlib.gunzipSync(node.Buffer.from(packed, 'base64')));

  const text = atob(packed);
  const bytes = new Uint8Array(text.length);
  for (let index = 0; index < text.length; index++) bytes[index] = text.charCodeAt(index);
  const unpacked = new Blob([bytes]).stream().pipeThrough(new DecompressionStream('gzip'));
  return WebAssembly.compile(await new Response(unpacked).arrayBuffer());
}
