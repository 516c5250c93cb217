// Times functions of a key in short interleaved rounds, so that a busy moment cannot favour one of them.
import assert from 'node:assert/strict';

const ROUNDS = 150;
const ROUND_NANOS = 3e6;

/** Compiled for one contender, so that V8 never optimises a loop for another's calls. */
function loopFor(name, ask, features) {
  const source = `// ${name}
    let yes = 0;
    for (let lap = 0; lap < laps; lap++) for (let at = 0; at < keys.length; at++) if (ask(keys[at])) yes++;
    return yes;`;
  const loop = new Function('ask', 'keys', 'laps', source);
  const [keys, allowed] = [features.map((it) => it.key), features.filter((it) => it.allowed).length];
  assert.deepEqual(
    keys.map((key) => ask(key)),
    features.map((it) => it.allowed),
    `${name} answers wrongly`,
  );
  return (laps) => assert.equal(loop(ask, keys, laps), allowed * laps);
}

/** `entries` is `{ name: [ask, features] }`. Gives each one's best nanoseconds per call. */
export function race(entries) {
  const runners = Object.entries(entries).map(([name, [ask, features]]) => {
    return { name, run: loopFor(name, ask, features), keys: features.length, laps: 1, best: Infinity };
  });
  for (let round = 0; round < ROUNDS; round++) {
    for (const it of runners) {
      const began = process.hrtime.bigint();
      it.run(it.laps);
      it.best = Math.min(it.best, Number(process.hrtime.bigint() - began) / (it.laps * it.keys));
      it.laps = Math.ceil(ROUND_NANOS / (it.best * it.keys));
    }
  }
  return Object.fromEntries(runners.map((it) => [it.name, it.best]));
}

/** Bytes of JavaScript heap per call once it is optimised: the median of rounds that are mostly too short for a collection. */
export function allocation(name, ask, features) {
  const run = loopFor(`${name}, weighed`, ask, features);
  const LAPS = 200;
  const rounds = Array.from({ length: 301 }, () => {
    const before = process.memoryUsage().heapUsed;
    run(LAPS);
    return (process.memoryUsage().heapUsed - before) / (LAPS * features.length);
  });
  return rounds.toSorted((a, b) => a - b)[150];
}
