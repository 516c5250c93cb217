// Replica mode: loading, following, rebuilding, and the copy that it starts from.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { DAY, START, catalog, startOrigin, testGate, unreachable } from '../support/edge.mjs';
import { range, until } from '../support/server.mjs';

const FEED = '/v1/snapshots/accounts';
const direct = (_, send) => send();

/** Lets so many pages through, and then fails. */
const failingAfter = (pages) => (path, send) => (path.startsWith(FEED) && pages-- <= 0 ? unreachable() : send());

function memoryStore(entries) {
  const map = new Map(entries);
  return { map, get: async (key) => map.get(key), put: async (key, value) => map.set(key, value) };
}

async function tick(edge, ms) {
  edge.now += ms;
  await edge.status('/export', 'paying');
  await edge.idle();
}

test('a replica', async (t) => {
  const server = await startOrigin(t);
  for (const n of range(9)) await server.subscribe(`account-${n}`, 'pro');

  await t.test('answers nothing from part of the accounts, and goes on where it stopped', async () => {
    const edge = testGate(server, { pageSize: 2 });
    edge.intercept = failingAfter(3);
    const { status, code, headers } = await edge.ask('/export', 'paying');
    assert.deepEqual([status, code, headers.get('retry-after')], [503, 'snapshot_unavailable', '5']);
    await assert.rejects(edge.gate.account('paying', edge.context), { code: 'snapshot_unavailable' });
    assert.equal(edge.calls.filter((it) => it === FEED).length, 4);
    [edge.intercept, edge.calls] = [direct, []];
    await tick(edge, 1000);
    assert.deepEqual([await edge.status('/export', 'account-8'), edge.calls], [200, [FEED, FEED]]);
  });

  await t.test('takes over from a run that was cancelled', async (t) => {
    t.mock.timers.enable({ apis: ['Date'], now: START });
    const edge = testGate(server);
    let resume;
    edge.intercept = (_, send) => new Promise((resolve) => (resume = resolve)).then(send);
    const waiting = edge.status('/export', 'paying');
    await until(() => resume);
    edge.intercept = direct;
    t.mock.timers.tick(15_000);
    assert.equal(await waiting, 200);
    resume();
    await edge.idle();
    assert.deepEqual(
      edge.errors.map((it) => it.code),
      ['stalled'],
    );
  });

  await t.test('on Node it follows with no request to drive it', async (t) => {
    const { gate } = testGate(server, { now: undefined, syncSeconds: 0.05 });
    t.after(() => gate.close());
    const account = await gate.account('late');
    assert.equal(account.allowed('export_csv'), false);
    await server.subscribe('late', 'pro');
    await until(() => account.allowed('export_csv'));
  });

  await t.test('follows a catalog whose features have moved', async () => {
    const edge = testGate(server);
    const account = await edge.gate.account('paying', edge.context);
    await server.apply({ ...catalog, features: { audit: { type: 'boolean' }, ...catalog.features } });
    await tick(edge, 5000);
    assert.deepEqual([account.allowed('export_csv'), account.allowed('audit')], [true, false]);
  });

  await t.test('is rebuilt beside the old one when its cursor expires', async () => {
    const edge = testGate(server, { pageSize: 2 });
    const held = await edge.gate.account('account-0', edge.context);
    await server.post('/v1/signing-keys');
    await server.act('account-0', 'cancel');
    edge.intercept = failingAfter(3);
    await tick(edge, 5000);
    assert.deepEqual([await edge.status('/export', 'account-8'), held.allowed('export_csv')], [200, true]);
    edge.intercept = direct;
    await tick(edge, 5000);
    assert.deepEqual([await edge.status('/export', 'account-8'), held.allowed('export_csv')], [200, false]);
  });

  await t.test('expires when it cannot sync, and recovers when it can', async () => {
    const edge = testGate(server);
    await tick(edge, 0);
    edge.intercept = unreachable;
    await tick(edge, DAY - 1);
    assert.equal(await edge.status('/export', 'paying'), 200);
    edge.now += 1;
    const { status, code } = await edge.ask('/export', 'paying');
    assert.deepEqual([status, code], [503, 'snapshot_expired']);
    await server.clock(edge.now);
    edge.intercept = direct;
    await tick(edge, 5000);
    assert.equal(await edge.status('/export', 'paying'), 200);
  });
});

test("a replica's copy", async (t) => {
  const server = await startOrigin(t);
  const ids = range(7).map((n) => `account-${n}`);
  for (const id of ids) await server.subscribe(id, 'pro');
  const store = memoryStore();
  const writer = testGate(server, { store, pageSize: 2 });
  const cold = (options, intercept = unreachable) =>
    Object.assign(testGate(server, { store, pageSize: 2, ...options }), { now: writer.now, intercept });
  const statuses = (edge) => Promise.all(ids.map((id) => edge.status('/export', id)));
  const expected = ids.map(() => 200);
  await tick(writer, 0);

  await t.test('spares the server all but the changes, and is not written again by each isolate', async () => {
    const edge = cold({ store: { ...store, put: assert.fail } }, direct);
    assert.deepEqual(await statuses(edge), expected);
    await edge.idle();
    assert.deepEqual([edge.calls, edge.errors], [[FEED, '/.well-known/jwks.json'], []]);
  });

  await t.test('stays current and bounded through changes and a rotation', async () => {
    for (const round of range(21)) {
      const at = round % ids.length;
      await (expected[at] === 200 ? server.act(ids[at], 'cancel') : server.subscribe(ids[at], 'pro'));
      expected[at] = expected[at] === 200 ? 402 : 200;
      if (round === 9) await server.post('/v1/signing-keys');
      await tick(writer, 300_000);
      assert.deepEqual(await statuses(cold()), expected, `round ${round}`);
    }
    // Two slots, each with a base of four pages and a tail of at most three, and the index.
    assert.ok(store.map.size <= 15, `${store.map.size} keys`);
    assert.deepEqual(writer.errors, []);
  });

  await t.test('is whole after a save that broke off', async () => {
    const copy = memoryStore(store.map);
    await server.post('/v1/signing-keys');
    let puts = 2;
    const put = (...entry) => (puts-- > 0 ? copy.put(...entry) : unreachable());
    const edge = cold({ store: { ...copy, put } }, direct);
    await tick(edge, 300_000);
    assert.equal(edge.errors.length, 1);
    assert.deepEqual(await statuses(cold({ store: copy })), expected);
  });

  await t.test('is not believed if a page was altered, lost or moved, and is then repaired', async () => {
    const moved = (_, key) => store.map.get(key.replace(/1$/, '2'));
    for (const alter of [(jws) => jws.replace(/\.ey/, '.eY'), () => undefined, moved]) {
      const copy = memoryStore([...store.map].map(([key, it]) => [key, /-[ab]-1$/.test(key) ? alter(it, key) : it]));
      const offline = cold({ store: copy });
      assert.deepEqual([await offline.status('/export', 'paying'), offline.errors[0].code], [503, 'copy_damaged']);
      const online = cold({ store: copy }, direct);
      await tick(online, 300_000);
      assert.deepEqual(await statuses(online), expected);
      assert.deepEqual(await statuses(cold({ store: copy })), expected);
    }
  });

  await t.test("is not used under other keys or another server's address, nor past its expiry", async () => {
    const keys = { keys: (await server.jwks()).keys.slice(0, 1) };
    const late = Object.assign(cold(), { now: START + DAY });
    for (const edge of [cold({ keys }), cold({ url: `${server.url}/other` }), late]) {
      assert.equal(await edge.status('/export', 'paying'), 503);
    }
  });

  await t.test('may fail without stopping the replica', async () => {
    const edge = cold({ store: { get: unreachable, put: unreachable } }, direct);
    assert.deepEqual(await statuses(edge), expected);
  });
});
