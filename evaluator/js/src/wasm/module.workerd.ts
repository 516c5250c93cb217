// Takes the place of module.ts in Workers, which compile no WebAssembly from bytes.
// @ts-expect-error: the build puts the file beside this one.
import compiled from './plangate.wasm';

export async function compile(): Promise<WebAssembly.Module> {
  return compiled as WebAssembly.Module;
}
