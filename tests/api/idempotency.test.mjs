// A request that is sent again under its Idempotency-Key happens once.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { A, range, startServer, until } from '../support/server.mjs';
import { START, has, sharedServer, shop } from './shop.mjs';

const server = await sharedServer({ catalog: shop(), now: START });
const other = await sharedServer({ databaseUrl: server.databaseUrl });
const key = (text) => ({ 'idempotency-key': text });
const CREDIT = { feature: 'api_calls', amount: 10 };

test('a repeat gets the first answer from any server, even after things have moved on', async () => {
  const subscribe = (api) => api.send('POST', A('acme', '/subscription'), { plan: 'pro' }, key('order-1'));
  const first = await subscribe(server);
  await server.act('acme', 'cancel');
  const again = await subscribe(other);
  has(again, { status: 201, text: first.text });
  assert.deepEqual(
    [first, again].map((it) => it.headers.get('idempotent-replayed')),
    [null, 'true'],
  );
  await server.refused(404, 'no_active_subscription', 'GET', A('acme', '/subscription'));
});

test('parallel repeats through two servers act once, and all get the same answer', async () => {
  const grant = (index) => [server, other][index % 2].send('POST', A('globex', '/credits'), CREDIT, key('gift'));
  const answers = await Promise.all(range(40).map(grant));
  answers.forEach((it) => has(it, { status: 201, text: answers[0].text }));
  has(await server.get(A('globex', '/credits')), { total_count: 1 });
});

test('a key is refused for another body or another path', async () => {
  await server.post(A('initech', '/credits'), CREDIT, key('once'));
  const reused = (path, body) => other.refused(422, 'idempotency_key_reused', 'POST', path, body, key('once'));
  await reused(A('initech', '/credits'), { ...CREDIT, amount: 11 });
  await reused(A('hooli', '/credits'), CREDIT);
  await server.refused(404, 'account_not_found', 'GET', A('hooli'));
  const tooLong = await server.refused(
    422,
    'invalid_request',
    'POST',
    A('hooli', '/credits'),
    CREDIT,
    key('k'.repeat(256)),
  );
  has(tooLong, { field: 'Idempotency-Key' });
});

test('a refusal does not use the key up', async () => {
  const change = [A('late', '/subscription/change'), { plan: 'pro' }, key('upgrade')];
  await server.refused(404, 'no_active_subscription', 'POST', ...change);
  await server.subscribe('late', 'free');
  has(await server.post(...change), { plan_code: 'pro' });
});

test('a declined charge is repeated as declined, and only a new key tries again', async () => {
  const subscribe = (name) => ['POST', A('short', '/subscription'), { plan: 'pro', collection: 'charge' }, key(name)];
  await server.card('short', 'decline');
  await server.refused(402, 'payment_failed', ...subscribe('first-try'));
  await server.card('short', 'ok');
  await other.refused(402, 'payment_failed', ...subscribe('first-try'));
  has(await server.ok(...subscribe('second-try')), { status: 'active' });
});

test("a new key's secret is not kept for a repeat", async () => {
  const create = () => server.post('/v1/keys', { name: 'ci', scope: 'read' }, key('make-ci'));
  const first = await create();
  has(await create(), { id: first.id, secret: null });
  assert.ok(!JSON.stringify(await server.sql('SELECT body FROM idempotency_keys')).includes(first.secret));
});

test('a usage key belongs to its account, and is shared with the batch route', async () => {
  const use = (account, amount) =>
    server.send('POST', A(account, '/usage'), { feature: 'api_calls', amount }, key('job-1'));
  for (const account of ['one', 'two']) {
    await server.subscribe(account, 'pro');
    has((await use(account, 5)).body, { used: 5 });
  }
  has((await use('one', 6)).body, { code: 'idempotency_key_reused' });
  const record = (idempotency_key) => ({ account: 'one', feature: 'api_calls', amount: 5, idempotency_key });
  const { entries } = await other.post('/v1/usage', { records: ['job-1', 'job-2', 'job-2'].map(record) });
  assert.deepEqual(
    entries.map((it) => it.used),
    [5, 10, 10],
  );
  for (let round = 0; round < 2; round++)
    await server.post('/v1/usage', { records: [record(undefined)] }, key('batch-1'));
  has(await server.check('one', 'api_calls'), { used: 15 });
});

test('a count that fails to commit takes its key with it, and can be sent again at once', async (t) => {
  const own = await startServer(t, { catalog: shop(), now: START, expectErrors: true });
  await own.subscribe('acme', 'pro');
  const use = () => own.send('POST', A('acme', '/usage'), { feature: 'api_calls', amount: 7 }, key('job'));
  for (const table of ['usage_windows', 'usage_keys']) {
    await own.sql(`ALTER TABLE ${table} ADD CONSTRAINT broken CHECK (false)`);
    has(await use(), { status: 500 });
    await own.sql(`ALTER TABLE ${table} DROP CONSTRAINT broken`);
  }
  for (let round = 0; round < 2; round++) has((await use()).body, { allowed: true, used: 7 });
});

test('keys are pruned after seven days', async (t) => {
  await server.subscribe('old', 'pro');
  const use = (name) => server.post(A('old', '/usage'), { feature: 'api_calls', amount: 1 }, key(name));
  for (const [name, age] of [
    ['stale', '7 days 1 hour'],
    ['recent', '6 days 23 hours'],
  ]) {
    await use(name);
    await server.post(A('old', '/tokens'), {}, key(name));
    for (const table of ['usage_keys', 'idempotency_keys']) {
      await server.sql(`UPDATE ${table} SET created_at = now() - $2::interval WHERE key = $1`, [name, age]);
    }
  }
  // A server prunes when it starts, and then once a minute.
  await startServer(t, { databaseUrl: server.databaseUrl });
  const left = (name) =>
    server.sql('SELECT FROM usage_keys WHERE key = $1 UNION ALL SELECT FROM idempotency_keys WHERE key = $1', [name]);
  await until(async () => (await left('stale')).length === 0);
  assert.equal((await left('recent')).length, 2);
  has(await use('recent'), { used: 2 });
  has(await use('stale'), { used: 3 });
});
