// `node --expose-gc evaluator-probes.mjs PROBE [ARGUMENT]`: measurements that need a fresh process. Prints JSON.
import assert from 'node:assert/strict';
import { createHash } from 'node:crypto';
import { JWKS, billing, sign } from '../conformance/notation.mjs';
import { PEERS, plangate } from './evaluator-contenders.mjs';
import { DAY, PLANS, payloadFor, workload } from './evaluator-workload.mjs';

const features = workload(50);
const built = (path) => import(`../../evaluator/js/dist/esm/${path}.js`);
const PAGE = 1000;

async function firstAnswer(name) {
  const start = (PEERS[name] ?? plangate)(features);
  const began = performance.now();
  const ask = await start();
  const answer = ask(features[0].key);
  const millis = performance.now() - began;
  assert.deepEqual([answer, ask(features[4].key)], [true, false]);
  return millis;
}

const uuid = (index) =>
  createHash('md5')
    .update(String(index))
    .digest('hex')
    .replace(/(.{8})(.{4})(.{4})(.{4})/, '$1-$2-$3-$4-');

/** Each has a subscription that began at its own millisecond a year ago, and usage of one limit. */
function replicated(index, now) {
  const start = now - 1 - ((index * 7_919_003) % (25 * DAY));
  const terms = [PLANS[index % PLANS.length], 1, 1 + (index % 7), billing('day', 30)];
  const sub = {
    status: 'active',
    collection: 'charge',
    terms,
    period: [start, start + 30 * DAY],
    started: start - 360 * DAY,
  };
  return { id: uuid(index), rev: 1 + (index % 5000), sub, usage: [[0, start, index % 900]] };
}

async function replica(count) {
  const [{ ready, numbers }, { Evaluator, allowed }] = await Promise.all([
    built('wasm/runtime'),
    built('generated/evaluator'),
  ]);
  await ready();
  const [base, jwks] = [payloadFor(features, { scope: 'accounts' }), JSON.stringify(JWKS)];
  // The limit that is used resets with the billing period.
  base.catalog.features[0][1] = 1 | (6 << 2);
  let evaluator;
  let micros = 0;
  for (let first = 0; first < count; first += PAGE) {
    const accounts = Array.from({ length: PAGE }, (_, index) => replicated(first + index, base.at));
    const jws = sign({
      ...base,
      accounts,
      after: first ? `${first}` : '',
      cursor: `${first + PAGE}`,
      more: first + PAGE < count,
    });
    const began = process.cpuUsage();
    if (evaluator) evaluator.follow(jws, jwks);
    else evaluator = new Evaluator(jws, jwks, true);
    const { user, system } = process.cpuUsage(began);
    micros += user + system;
  }
  for (let index = 0; index < count; index += 101) {
    assert.equal(evaluator.select(uuid(index)), 1 + (index % 5000));
    assert.equal(evaluator.quota(0, base.at, true), 1000 - (index % 900));
    assert.equal(allowed(evaluator.reader(), 2, base.at), index % PLANS.length >= 2);
  }
  return { micros: micros / count, bytes: numbers().byteLength };
}

/** Only microtasks run between the loads, so no finalizer can. */
async function replacements(count) {
  const [{ load }, { numbers }] = await Promise.all([built('index'), built('wasm/runtime')]);
  const snapshots = Array.from({ length: 100 }, (_, rev) => sign(payloadFor(features, { rev })));
  const marks = [];
  for (let done = 1; done <= count; done++) {
    const account = (await load(snapshots[done % snapshots.length], { keys: JWKS })).account('acme');
    const { key, allowed } = features[done % features.length];
    assert.equal(account.check(key).allowed, allowed);
    if (done === count / 10 || done === Number(count)) {
      globalThis.gc();
      marks.push({ wasm: numbers().byteLength, heap: process.memoryUsage().heapUsed });
    }
  }
  return marks;
}

const [probe, argument] = process.argv.slice(2);
console.log(JSON.stringify(await { firstAnswer, replica, replacements }[probe](argument)));
