// The evaluator against its targets and its peers. Run `npm ci` in this folder first. Exits with 1 on a miss.
// `node tests/bench/evaluator.mjs checks start` runs some of the parts: checks, size, start, replica, replacements.
import { execFileSync } from 'node:child_process';
import { cpus } from 'node:os';
import { fileURLToPath } from 'node:url';
import { PEERS, plangate } from './evaluator-contenders.mjs';
import { JS_LIMIT, WASM_LIMIT, jsSize, wasmSize } from './evaluator-sizes.mjs';
import { allocation, race } from './evaluator-timing.mjs';
import { workload } from './evaluator-workload.mjs';

const probes = fileURLToPath(new URL('evaluator-probes.mjs', import.meta.url));
const probe = (...words) =>
  JSON.parse(execFileSync(process.execPath, ['--expose-gc', probes, ...words], { encoding: 'utf8', stdio: 'pipe' }));
const round = (number) =>
  number.toLocaleString('en', number < 100 ? { maximumSignificantDigits: 3 } : { maximumFractionDigits: 0 });
const megabytes = (bytes) => `${round(bytes / 1e6)} MB`;

function row(what, measured, target, met) {
  console.log(`| ${what} | ${measured} | ${target} | ${met ? 'met' : 'MISSED'} |`);
  if (!met) process.exitCode = 1;
}

function ratio(what, ours, [name, theirs], unit, limit) {
  const measured = `${round(ours)} ${unit}; ${name} ${round(theirs)} ${unit}; ratio ${(ours / theirs).toFixed(2)}`;
  row(
    what,
    measured,
    limit === 1 ? 'below 1' : `at most ${limit}`,
    limit === 1 ? ours < theirs : ours <= theirs * limit,
  );
}

const least = (entries) => entries.toSorted((a, b) => a[1] - b[1])[0];
const notes = [];

async function checks() {
  const [few, many] = [workload(50), workload(500)];
  const [{ account }, { account: large }] = [await plangate(few)(), await plangate(many)()];
  const map = new Map(few.map((it) => [it.key, it.allowed]));
  const instant = Date.now();
  const peers = {};
  for (const [name, prepare] of Object.entries(PEERS)) peers[name] = [await prepare(few)(), few];
  const time = race({
    'Map.get': [(key) => map.get(key), few],
    allowed: [(key) => account.allowed(key), few],
    'allowed, 500 features': [(key) => large.allowed(key), many],
    'at(t).allowed': [(key) => account.at(instant).allowed(key), few],
    check: [(key) => account.check(key).allowed, few],
    'check with an amount': [(key) => account.check(key, 1).allowed, few],
    ...peers,
  });
  const named = (name) => [name, time[name]];
  ratio('`allowed(key)`, real clock', time.allowed, least(Object.keys(PEERS).map(named)), 'ns', 0.5);

  const ours = allocation('allowed', (key) => account.allowed(key), few);
  // V8 may box what `Date.now()` returns, whoever calls it.
  const clock = allocation('the clock', (key) => Date.now() > 0 && map.get(key), few);
  const measured = `${ours.toFixed(1)} bytes a call; \`Date.now()\` alone ${clock.toFixed(1)}`;
  row('`allowed(key)`, allocation', measured, 'none of its own', ours - clock < 1);

  ratio('`at(t).allowed(key)`', time['at(t).allowed'], named('Map.get'), 'ns', 2.5);
  ratio('`check(key)`', time.check, named('flagd-core'), 'ns', 1);
  ratio('500 features', time['allowed, 500 features'], ['50 features', time.allowed], 'ns', 1.5);
  notes.push(
    `Nanoseconds a call: ${Object.entries(time)
      .map(([name, nanos]) => `${name} ${round(nanos)}`)
      .join('; ')}.`,
  );
}

async function size() {
  for (const [what, bytes, limit] of [
    ['wasm', wasmSize(), WASM_LIMIT],
    ['browser JS', await jsSize(), JS_LIMIT],
  ]) {
    row(`${what}, gzipped`, `${round(bytes)} bytes`, `at most ${round(limit)}`, bytes <= limit);
  }
}

function start() {
  const best = { Plangate: Infinity, Flipt: Infinity, Schematic: Infinity };
  for (let run = 0; run < 15; run++) {
    for (const name of Object.keys(best)) best[name] = Math.min(best[name], probe('firstAnswer', name));
  }
  for (const peer of ['Flipt', 'Schematic'])
    ratio('import to first answer', best.Plangate, [peer, best[peer]], 'ms', 1);
}

function replica() {
  const [small, large] = [probe('replica', '100000'), probe('replica', '1000000')];
  row('replica of 1,000,000, peak wasm memory', megabytes(large.bytes), 'at most 96 MB', large.bytes <= 96e6);
  ratio('replica of 1,000,000, CPU time an account', large.micros, ['at 100,000', small.micros], 'µs', 1.25);
}

function replacements() {
  const [early, late] = probe('replacements', '100000');
  for (const part of ['wasm', 'heap']) {
    const measured = `${megabytes(late[part])}; after 10,000 ${megabytes(early[part])}`;
    row(`100,000 replacements, ${part} memory`, measured, 'grows at most 10%', late[part] <= early[part] * 1.1);
  }
}

const PARTS = { checks, size, start, replica, replacements };
const wanted = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(PARTS);
const unknown = wanted.find((name) => !Object.hasOwn(PARTS, name));
if (unknown) throw new Error(`there is no part "${unknown}": choose from ${Object.keys(PARTS).join(', ')}`);

console.log(`Node ${process.version}, ${cpus().length} x ${cpus()[0].model}\n`);
console.log('| What | Measured | Target | |\n|---|---|---|---|');
for (const name of wanted) await PARTS[name]();
console.log(`\n${notes.join('\n')}`);
