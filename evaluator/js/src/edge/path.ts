// Routers, proxies and origins disagree on what a path means: Express takes `/export/..` to be below `/export`, and
// a URL parser takes it to be `/`. No one normal form is safe, so a rule applies if it matches any reading.

const MAX_READINGS = 128;
const MAX_CHARACTERS = 128 << 10;
const SEGMENT_DECODINGS = 4;

/** Has one reading only. */
const PLAIN = /^(?:\/[\w~@:,=+-][\w~@:,=+.-]*)*\/?$/;

/** Never fails: bytes that are no UTF-8 must not shield the escapes beside them. */
function decode(text: string): string {
  return text.replace(/(?:%[\da-f]{2})+/gi, (run) =>
    new TextDecoder().decode(Uint8Array.from(run.slice(1).split('%'), (hex) => parseInt(hex, 16))),
  );
}

function resolveDots(path: string): string {
  const kept: string[] = [];
  for (const segment of path.split('/').slice(1)) {
    if (/^(?:\.|%2e){2}$/i.test(segment)) kept.pop();
    else if (!/^(?:\.|%2e)$/i.test(segment)) kept.push(segment);
  }
  return `/${kept.join('/')}`;
}

/** What some layer may do to a path, in any order and any number of times. */
const STEPS: readonly ((path: string) => string)[] = [
  decode,
  resolveDots,
  (path) => path.replaceAll('\\', '/'),
  (path) => path.replace(/\/{2,}/g, '/'),
  // `new URL('//host/export', base)` finds a host.
  (path) => path.replace(/^\/{2,}[^/]*\/?/, '/'),
  // Servlet containers drop a segment's parameters.
  (path) => path.replace(/;[^/]*/g, ''),
  (path) => path.replace(/[\t\n\r]/g, '').trimEnd(),
  (path) => path.split(/[?#]/, 1)[0]?.split('\0', 1)[0] as string,
];

/** @internal One spelling for all that differ by encoding or case. */
export function fold(segment: string): string {
  for (let round = 0; round < SEGMENT_DECODINGS && segment.includes('%'); round++) segment = decode(segment);
  return segment.normalize().toUpperCase().toLowerCase();
}

function pathOf(target: string): string {
  const path = (target.split(/[?#]/, 1)[0] as string).replace(/^[a-z][a-z\d+.-]*:\/\/[^/\\]*/i, '');
  return path.startsWith('/') ? path : `/${path}`;
}

/** @internal The segments of each reading of some URLs or paths. `undefined` if there are too many to try. */
export function readings(targets: readonly string[]): string[][] | undefined {
  const paths = new Set(targets.map(pathOf));
  const found: string[][] = [];
  let characters = 0;
  for (const path of paths) {
    characters += path.length;
    if (paths.size > MAX_READINGS || characters > MAX_CHARACTERS) return undefined;
    if (PLAIN.test(path)) {
      found.push(path.toLowerCase().split('/').filter(Boolean));
    } else {
      found.push(path.split('/').filter(Boolean).map(fold));
      for (const step of STEPS) paths.add(step(path));
    }
  }
  return found;
}
