// Token mode: what is accepted, what is cached, and how the keys follow the server's.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { Evaluator } from '../../evaluator/js/dist/esm/generated/evaluator.js';
import { START, catalog, startOrigin, testGate, unreachable } from '../support/edge.mjs';
import { A, range } from '../support/server.mjs';

const bearing = (token) => ({ headers: { 'plangate-snapshot': token } });
const keyFetches = (edge) => edge.calls.filter((it) => it.endsWith('jwks.json')).length;
const withKid = (token, kid) =>
  token.replace(/^[^.]*/, Buffer.from(JSON.stringify({ alg: 'EdDSA', kid })).toString('base64url'));

test('token mode', async (t) => {
  const server = await startOrigin(t);
  const tokenGate = (options) => testGate(server, { mode: 'token', key: undefined, ...options });
  const [paying, free] = [await server.compact('paying'), await server.compact('free')];
  const status = (edge, token) => edge.status('/export', undefined, bearing(token));

  await t.test("only one account's own valid snapshot passes", async () => {
    const edge = tokenGate();
    const [head, , signature] = free.split('.');
    for (const [who, headers, ...expected] of [
      [undefined, { 'plangate-snapshot': paying }, 200, undefined],
      [undefined, { cookie: `xplangate=${free}; plangate="${paying}"; a=b` }, 200, undefined],
      [undefined, { 'plangate-snapshot': free, cookie: `plangate=${paying}` }, 402, 'feature_not_included'],
      ['paying', { 'plangate-snapshot': await server.get(A('paying', '/snapshot')) }, 200, undefined],
      ['free', { 'plangate-snapshot': paying }, 401, 'account_mismatch'],
      [null, { 'plangate-snapshot': paying }, 401, 'not_signed_in'],
      ['paying', {}, 401, 'snapshot_missing'],
      ['paying', { cookie: 'plangate=nonsense' }, 401, 'malformed_snapshot'],
      ['paying', { cookie: `plangate=${'a'.repeat(20_000)}` }, 401, 'snapshot_too_large'],
      ['paying', bearing(`${head}.${paying.split('.')[1]}.${signature}`).headers, 401, 'invalid_signature'],
      ['paying', bearing(await server.get('/v1/snapshots/accounts')).headers, 401, 'account_not_in_snapshot'],
      ['paying', bearing(await server.get('/v1/snapshots/catalog')).headers, 401, 'account_not_in_snapshot'],
    ]) {
      const { status, code } = await edge.ask('/export', who, { headers });
      assert.deepEqual([status, code], expected);
    }
    const named = tokenGate({ header: 'Authorization', cookie: false });
    assert.equal(await named.status('/export', undefined, { headers: { authorization: `Bearer ${paying}` } }), 200);
    assert.equal(await named.status('/export', undefined, { headers: { cookie: `plangate=${paying}` } }), 401);
  });

  await t.test('a snapshot is verified once, while it is among the last used', async (t) => {
    const edge = tokenGate({ cacheSize: 2 });
    const third = await server.compact('third');
    await status(edge, paying);
    // Each snapshot that is verified takes the catalog's offers, once.
    const verified = t.mock.method(Evaluator.prototype, 'adopt').mock;
    for (const token of [paying, free, free, paying, third, paying]) await status(edge, token);
    assert.equal(verified.callCount(), 2);
    assert.equal(await status(edge, free), 402);
    assert.equal(verified.callCount(), 3);
  });

  await t.test('pinned keys need no server, and no others are fetched', async () => {
    const edge = tokenGate({ url: undefined, keys: await server.jwks() });
    assert.deepEqual([await status(edge, paying), await status(edge, withKid(paying, 'other'))], [200, 401]);
    assert.deepEqual(edge.calls, []);
  });

  await t.test('with no keys it answers 503, and keeps good keys over a bad answer', async () => {
    const edge = tokenGate();
    edge.intercept = unreachable;
    assert.deepEqual([await status(edge, paying), edge.errors[0].code], [503, 'network_error']);
    edge.intercept = (_, send) => send();
    edge.now += 1000;
    await status(edge, paying);
    await edge.idle();
    assert.equal(await status(edge, paying), 200);
    edge.intercept = async () => new Response('<h1>Maintenance</h1>');
    await assert.rejects(edge.gate.sync(edge.context), { code: 'invalid_keys' });
    assert.equal(await status(edge, free), 402);
  });

  await t.test('the upgrade follows the catalog', async () => {
    const edge = tokenGate();
    const upgrade = async () => (await edge.ask('/export', undefined, bearing(free))).upgrade_to;
    assert.equal(await upgrade(), 'pro');
    const lite = { name: 'Lite', price: '5.00', features: { export_csv: true } };
    await server.apply({ ...catalog, plans: { ...catalog.plans, lite } });
    edge.now += 60_000;
    await upgrade();
    await edge.idle();
    assert.equal(await upgrade(), 'lite');
  });

  await t.test('a new key is fetched at once, made-up ones are rate-limited, and a withdrawn one stops', async () => {
    const edge = tokenGate();
    assert.equal(await status(edge, paying), 200);
    const [old] = (await server.jwks()).keys;
    await server.post('/v1/signing-keys');
    const renewed = await server.compact('paying');
    assert.deepEqual(await Promise.all(range(5).map(() => status(edge, renewed))), Array(5).fill(200));
    assert.equal(keyFetches(edge), 2);

    for (const [elapsed, fetches] of [
      [4999, 2],
      [5000, 3],
    ]) {
      edge.now = START + elapsed;
      for (const n of range(50)) assert.equal(await status(edge, withKid(paying, `kid${n}`)), 401);
      assert.equal(keyFetches(edge), fetches);
    }

    assert.equal(await status(edge, paying), 200);
    await server.delete(`/v1/signing-keys/${old.kid}`);
    edge.now += 60_000;
    await status(edge, renewed);
    await edge.idle();
    assert.deepEqual([await status(edge, paying), await status(edge, renewed)], [401, 200]);
  });
});
