// API keys, account tokens and signing keys.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { createLocalJWKSet, decodeProtectedHeader, jwtVerify } from 'jose';
import { A, ADMIN_KEY, startServer, until } from '../support/server.mjs';
import { START, has, sharedServer, shop } from './shop.mjs';

const server = await sharedServer({ catalog: shop(), now: START });
const makeKey = (scope, api = server) => api.post('/v1/keys', { name: `${scope} key`, scope });

test('a key does what its scope allows, and events name it', async () => {
  const [read, backend] = [server.as((await makeKey('read')).secret), server.as((await makeKey('backend')).secret)];
  await backend.subscribe('acme', 'pro');
  has((await server.events({ account: 'acme' }))[0], { actor: 'key:backend key' });
  has(await read.check('acme', 'export_csv'), { allowed: true });
  await read.refused(403, 'forbidden', 'POST', A('acme', '/subscription/cancel'), {});
  await read.refused(403, 'forbidden', 'POST', A('acme', '/tokens'), {});
  await backend.refused(403, 'forbidden', 'PUT', '/v1/catalog', shop());
  await backend.refused(403, 'forbidden', 'POST', '/v1/keys', { name: 'more', scope: 'admin' });
  for (const key of [null, 'pgk_wrong']) await server.as(key).refused(401, 'unauthorized', 'GET', '/v1/plans');
});

test('no secret is stored, listed or logged', async () => {
  const { secret } = await makeKey('read');
  const stored = await server.sql("SELECT k::text, encode(secret_hash, 'escape') FROM api_keys k");
  const seen = JSON.stringify([stored, await server.get('/v1/keys'), await server.events(), server.output()]);
  assert.ok(seen.includes('read key') && !seen.includes(secret) && !seen.includes(ADMIN_KEY));
});

test('a revoked key stops on every server, and so do its tokens', async (t) => {
  const other = await startServer(t, { databaseUrl: server.databaseUrl });
  const { id, secret } = await makeKey('backend');
  const token = await other.as(secret).token('acme');
  await server.as(token).snapshot('acme');
  has(await server.delete(`/v1/keys/${id}`), { revoked_at: START });
  for (const credential of [secret, token]) {
    await server.as(credential).refused(401, 'unauthorized', 'GET', A('acme', '/snapshot'));
    await until(async () => (await other.as(credential).send('GET', A('acme', '/snapshot'))).status === 401);
  }
  await server.refused(404, 'key_not_found', 'DELETE', '/v1/keys/nothing');
});

test('the last admin key cannot be revoked, and a revoked first key does not come back with a restart', async (t) => {
  const own = await startServer(t);
  const [first] = (await own.get('/v1/keys')).entries;
  await own.refused(409, 'last_admin_key', 'DELETE', `/v1/keys/${first.id}`);
  const { secret } = await makeKey('admin', own);
  await own.delete(`/v1/keys/${first.id}`);
  const restarted = await startServer(t, { databaseUrl: own.databaseUrl });
  await restarted.refused(401, 'unauthorized', 'GET', '/v1/keys');
  await restarted.as(secret).get('/v1/keys');
});

test("one account's token reads no other account, and nothing but snapshots", async () => {
  const token = await server.token('org');
  const browser = server.as(token);
  assert.deepEqual((await browser.snapshot('org')).accounts, ['org']);
  for (const other of ['acme', 'Org', 'org ', 'org/x']) {
    for (const route of ['/snapshot', '/stream']) {
      await browser.refused(403, 'forbidden', 'GET', A(other, route));
      await server.as(null).refused(403, 'forbidden', 'GET', A(other, `${route}?token=${token}`));
    }
  }
  for (const path of [A('org', '/subscription'), A('org', '/entitlements'), '/v1/snapshots/accounts']) {
    await browser.refused(403, 'forbidden', 'GET', path);
  }
  await browser.refused(403, 'forbidden', 'POST', A('org', '/tokens'), {});

  const mixed = `${(await server.token('acme')).split('.')[0]}.${token.split('.')[1]}`;
  await server.as(mixed).refused(401, 'unauthorized', 'GET', A('acme', '/snapshot'));
  await server.as(null).refused(401, 'unauthorized', 'GET', A('acme', `/snapshot?token=${ADMIN_KEY}`));
});

test('after a rotation, old snapshots verify until they have expired, with any JOSE library', async (t) => {
  const own = await startServer(t, { catalog: shop(), now: START });
  const other = await startServer(t, { databaseUrl: own.databaseUrl });
  const verify = async (jws) =>
    jwtVerify(jws, createLocalJWKSet(await own.as(null).jwks()), {
      algorithms: ['EdDSA'],
      currentDate: new Date(START),
    });
  const snapshot = () => other.get(A('acme', '/snapshot'));
  const old = await snapshot();
  const { kid } = await own.post('/v1/signing-keys');
  const fresh = await snapshot();
  assert.equal((await verify(fresh)).protectedHeader.kid, kid);
  const { payload, protectedHeader } = await verify(old);
  assert.notEqual(protectedHeader.kid, kid);
  assert.ok((await own.jwks()).keys.every((key) => !('d' in key)));

  await own.clock(payload.exp * 1000);
  await verify(old);
  await own.clock(payload.exp * 1000 + 60_000);
  await assert.rejects(verify(old), { code: 'ERR_JWKS_NO_MATCHING_KEY' });
  await verify(fresh);
});

test('`plangate keys` creates, lists, revokes, rotates and withdraws', async () => {
  const keys = (...args) => server.cli(['keys', ...args]);
  const secret = (await keys('create', 'reports', '--scope', 'read')).stdout.trim();
  await server.as(secret).get('/v1/plans');
  const [, id] = /^(\S+) +read +reports$/m.exec((await keys('list')).stdout);
  has(await keys('revoke', id), { code: 0, stdout: 'Revoked "reports".\n' });
  assert.match((await server.cli(['keys', 'list'], { env: { PLANGATE_KEY: secret } })).stderr, /unknown or revoked/);

  const { kid } = decodeProtectedHeader(await server.get('/v1/snapshots/catalog'));
  assert.match((await keys('withdraw', kid)).stderr, /signing_key_in_use/);
  has(await keys('rotate'), { code: 0 });
  assert.equal((await server.jwks()).keys.length, 2);
  has(await keys('withdraw', kid), { code: 0 });
  assert.deepEqual(
    (await server.jwks()).keys.map((key) => key.kid === kid),
    [false],
  );
  assert.match((await keys('withdraw', '-starts-with-a-hyphen')).stderr, /key_not_found/);
});
