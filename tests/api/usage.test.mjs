// Counting usage against limits.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { A, inParallel, range, startServer } from '../support/server.mjs';
import { START, has, sharedServer, shop } from './shop.mjs';

const server = await sharedServer({ catalog: shop(), now: START });
const [record, set] = [{ mode: 'record' }, { mode: 'set' }];

test('consume counts only what fits', async () => {
  await server.subscribe('acme', 'free');
  has(await server.use('acme', 'api_calls', 60), { allowed: true, limit: 100, used: 60, remaining: 40 });
  has(await server.use('acme', 'api_calls', 41), {
    allowed: false,
    reason: 'limit_reached',
    used: 60,
    upgrade_to: 'pro',
  });
  has(await server.use('acme', 'api_calls', 40), { allowed: true, reason: null, remaining: 0 });
  has(await server.check('acme', 'api_calls'), { allowed: false, reason: 'limit_reached', used: 100 });
  has(await server.use('acme', 'emails', 1), { allowed: false, reason: 'feature_not_included' });
  has(await server.use('stranger', 'api_calls', 1), { allowed: false, reason: 'no_subscription' });
  has(await server.get(A('stranger', '/usage')), { total_count: 0 });
});

test('record counts past the limit and gives back, never below zero, and set states the total', async () => {
  await server.subscribe('seats', 'pro');
  has(await server.use('seats', 'projects', 7, record), { allowed: true, used: 7, remaining: 0, resets_at: null });
  has(await server.use('seats', 'projects', -3, record), { used: 4, remaining: 1 });
  has(await server.use('seats', 'projects', -10, record), { used: 0, remaining: 5 });
  has(await server.use('seats', 'projects', 9, set), { allowed: true, used: 9 });
  has(await server.use('seats', 'projects', 0, set), { used: 0 });
  has(await server.use('visitor', 'projects', 2, record), { allowed: true, used: 2 });
  await server.subscribe('visitor', 'pro');
  has(await server.check('visitor', 'projects'), { remaining: 3 });
});

test('ten records of 0.1 use exactly 1', async () => {
  await server.subscribe('exact', 'free');
  for (let round = 0; round < 10; round++) await server.use('exact', 'projects', 0.1, record);
  const expected = { allowed: false, used: 1, remaining: 0 };
  has(await server.check('exact', 'projects'), expected);
  has((await server.snapshot('exact')).account('exact').at(Date.parse(START)).check('projects'), expected);
});

test('a bad amount gets a 422 that names it, and nothing is counted', async () => {
  await server.subscribe('careless', 'scale');
  await server.use('careless', 'api_calls', 1);
  const refused = async (fields, field, cause) => {
    const problem = await server.refused(422, 'invalid_request', 'POST', A('careless', '/usage'), `{${fields}}`);
    has(problem, { field });
    assert.match(problem.detail, cause);
  };
  for (const [amount, cause] of [
    ['0', /above zero/],
    ['-1', /above zero/],
    ...['"many"', '"NaN"', '"1,000"', 'null', 'true', '[1]'].map((it) => [it, /not a number/]),
    ['9007199254740992', /too large/],
    ['1e400', /too large/],
    ['9007199254740991', /total to 2\^53/],
    ['0.0000001', /more than 6 decimal places/],
    ['-1, "mode": "set"', /must not be negative/],
  ]) {
    await refused(`"feature": "api_calls", "amount": ${amount}`, 'amount', cause);
  }
  await refused('"feature": "api_calls"', 'amount', /is required/);
  await refused('"feature": "api_calls", "amount": 1, "mode": "add"', 'mode', /consume/);
  for (const key of ['sso', 'support']) await refused(`"feature": "${key}", "amount": 1`, 'feature', /is not a limit/);
  await refused('"feature": "api_cals", "amount": 1', 'feature', /did you mean "api_calls"/);
  assert.deepEqual(
    (await server.get(A('careless', '/usage'))).entries.map((it) => it.used),
    [1],
  );
});

test('a batch takes 1,000 records in order, and none if one is invalid', async () => {
  for (const account of ['even', 'odd']) await server.subscribe(account, account === 'even' ? 'free' : 'pro');
  const records = range(1000).map((index) => ({
    account: index % 2 ? 'odd' : 'even',
    feature: 'api_calls',
    amount: 1,
  }));
  const refused = (list) => server.refused(422, 'invalid_request', 'POST', '/v1/usage', { records: list });
  has(await refused([...records, records[0]]), { field: 'records' });
  for (const [field, value] of [
    ['amount', 0],
    ['amount', 'x'],
    ['feature', 'sso'],
    ['account', ''],
    ['idempotency_key', ''],
  ]) {
    has(await refused(records.with(700, { ...records[700], [field]: value })), { field: `records[700].${field}` });
  }
  const { entries } = await server.post('/v1/usage', { records });
  assert.deepEqual(
    entries.map((it) => it.allowed),
    range(1000).map((index) => index % 2 === 1 || index < 200),
  );
  has(entries.at(-1), { used: 500, remaining: 0 });
  assert.deepEqual(await server.post('/v1/usage', { records: [] }), { entries: [] });
});

test('batches that name the same accounts in opposite orders all count', async () => {
  const records = range(20).map((index) => ({
    account: `crossed-${index}`,
    feature: 'projects',
    amount: 1,
    ...record,
  }));
  await Promise.all(
    range(10).map((index) => server.post('/v1/usage', { records: index % 2 ? records : records.toReversed() })),
  );
  for (const { account } of records) assert.equal((await server.get(A(account, '/usage'))).entries[0].used, 10);
});

test('a soft limit allows, and reports the overage', async () => {
  await server.subscribe('mailer', 'pro');
  has(await server.use('mailer', 'emails', 10), { allowed: true, overage: 0 });
  has(await server.use('mailer', 'emails', 2.5), { allowed: true, remaining: 0, overage: 2.5 });
  has(await server.check('mailer', 'emails', 1000), { allowed: true, overage: 2.5 });
  has(await server.check('mailer', 'api_calls'), { overage: null });
});

test('2,000 parallel consumes through two servers allow exactly 500, and their repeats change nothing', async (t) => {
  const servers = [server, await startServer(t, { databaseUrl: server.databaseUrl })];
  await server.subscribe('rush', 'pro');
  const consume = (shift) => (index) =>
    servers[(index + shift) % 2].post(
      A('rush', '/usage'),
      { feature: 'api_calls', amount: 1 },
      { 'idempotency-key': `call-${index}` },
    );
  // 400 at a time keeps this process under the usual limit of 1,024 open files.
  const first = await inParallel(range(2000), 400, consume(0));
  const counts = first.filter((it) => it.allowed).map((it) => it.used);
  assert.deepEqual(
    counts.toSorted((a, b) => a - b),
    range(500).map((it) => it + 1),
  );
  assert.equal(first.filter((it) => it.reason === 'limit_reached').length, 1500);

  // With room for more, a denial that was judged again would be allowed.
  await server.put(A('rush', '/overrides/api_calls'), { value: 5000 });
  assert.deepEqual(await inParallel(range(2000), 400, consume(1)), first);
  has(await server.check('rush', 'api_calls'), { used: 500 });
  assert.equal((await server.events({ account: 'rush', type: 'usage.threshold_reached' })).length, 2);
});
