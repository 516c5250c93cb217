// An account's stream of snapshots.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { decodeJwt } from 'jose';
import { A, inParallel, range, startServer, until } from '../support/server.mjs';
import { follow } from './event-stream.mjs';
import { START, sharedServer, shop } from './shop.mjs';

const server = await sharedServer({ catalog: shop(), now: START });
const other = await sharedServer({ databaseUrl: server.databaseUrl });

test('a stream on one server brings every kind of change made on another', async (t) => {
  const stream = await follow(t, other.as(null), 'acme', `?token=${await server.token('acme')}`);
  await stream.sees((it) => it.check('export_csv').reason === 'no_subscription');
  await server.subscribe('acme', 'pro');
  await stream.sees((it) => it.allowed('export_csv'));
  await server.use('acme', 'api_calls', 7);
  await stream.sees((it) => it.check('api_calls').remaining === 493);
  await server.put(A('acme', '/overrides/sso'), { value: true });
  await stream.sees((it) => it.allowed('sso'));
  await server.apply(shop((it) => (it.plans.pro.features.emails = 20)));
  await stream.sees((it) => it.check('emails').limit === 20);
  await server.act('acme', 'cancel');
  await stream.sees((it) => it.check('export_csv').cause === 'canceled');
});

test('heavy usage is coalesced, and the last state always arrives', async (t) => {
  await server.subscribe('busy', 'scale');
  const started = performance.now();
  const streams = [await follow(t, server, 'busy'), await follow(t, other, 'busy')];
  await inParallel(range(300), 4, () => server.use('busy', 'api_calls', 1));
  for (const stream of streams) {
    await stream.sees((it) => it.check('api_calls').used === 300);
    // Two a second at most, however long this machine took, beside the first and one that a catalog may bring.
    assert.ok(stream.snapshots.length <= 3 + (performance.now() - started) / 500, `${stream.snapshots.length} sent`);
    const revisions = stream.snapshots.map((jws) => decodeJwt(jws).accounts[0].rev);
    assert.deepEqual(
      revisions,
      [...new Set(revisions)].toSorted((a, b) => a - b),
    );
  }
});

test('a stream catches up after its server has lost the connection that it listens on', async (t) => {
  const stream = await follow(t, other, 'patient');
  const cut = await server.sql(
    `SELECT pg_terminate_backend(pid) FROM pg_stat_activity
     WHERE datname = current_database() AND application_name = 'plangate-listen'`,
  );
  assert.ok(cut.length > 0);
  const subscribe = () =>
    server.send('POST', A('patient', '/subscription'), { plan: 'pro' }, { 'idempotency-key': 'patient' });
  await until(async () => (await subscribe()).status === 201);
  await stream.sees((it) => it.allowed('export_csv'));
});

test('a change that nobody announced still reaches its stream', async (t) => {
  await server.subscribe('quiet', 'pro');
  const stream = await follow(t, server, 'quiet');
  // Twice, because the first may be found by a stream that something else woke.
  for (const [value, allowed] of [
    ['true', true],
    ['false', false],
  ]) {
    await server.sql(`BEGIN; DELETE FROM overrides WHERE account_id = 'quiet';
      INSERT INTO overrides (account_id, feature, value, created_at) VALUES ('quiet', 'sso', '${value}', now());
      UPDATE accounts SET revision = revision + 1 WHERE id = 'quiet'; COMMIT`);
    await stream.sees((it) => it.allowed('sso') === allowed);
  }
});

test('a stream ends when its token expires or its key is revoked', async (t) => {
  const own = await startServer(t, { catalog: shop(), now: START });
  const { token, expires_at } = await own.post(A('acme', '/tokens'), { ttl: 60 });
  assert.equal(expires_at, '2036-01-31T10:31:00Z');
  const key = await own.post('/v1/keys', { name: 'web', scope: 'backend' });
  const [brief, lasting] = [
    await follow(t, own.as(token), 'acme'),
    await follow(t, own.as(await own.as(key.secret).token('acme')), 'acme'),
  ];

  await own.clock(Date.parse(expires_at) - 1);
  await own.as(token).snapshot('acme');
  await own.clock(expires_at);
  await until(() => brief.ended);
  for (const route of ['/snapshot', '/stream'])
    await own.as(token).refused(401, 'unauthorized', 'GET', A('acme', route));

  await own.subscribe('acme', 'pro');
  await lasting.sees((it) => it.allowed('export_csv'));
  await own.delete(`/v1/keys/${key.id}`);
  await until(() => lasting.ended);
});

test('by the real clock, a stream renews its snapshot unasked, and ends with its token', async (t) => {
  const own = await startServer(t, { catalog: shop((it) => (it.settings.snapshot_ttl_seconds = 1)), command: 'serve' });
  const renewed = await follow(t, own, 'acme');
  const { token } = await own.post(A('acme', '/tokens'), { ttl: 1 });
  // The body ends with the token, whether that is after some snapshots or at once with a refusal.
  await own.as(token).send('GET', A('acme', '/stream'));
  await own.as(token).refused(401, 'unauthorized', 'GET', A('acme', '/snapshot'));
  await until(() => decodeJwt(renewed.snapshots.at(-1)).exp > decodeJwt(renewed.snapshots[0]).exp);
});

test('a token holds 100 streams, and gets a place back when one closes', async (t) => {
  const browser = server.as(await server.token('tabs'));
  const streams = await inParallel(range(100), 10, () => follow(t, browser, 'tabs'));
  await browser.refused(429, 'too_many_streams', 'GET', A('tabs', '/stream'));
  await follow(t, server.as(await server.token('tabs')), 'tabs');
  streams[0].close();
  await until(() => follow(t, browser, 'tabs').catch(() => false));
});
