// Changing a catalog that has subscribers.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { clone } from '../support/clone.mjs';
import { A, begin, startServer, until } from '../support/server.mjs';
import { START, folderOf, has, shop } from './shop.mjs';

const withCalls = (calls) => shop((it) => (it.plans.pro.features.api_calls = calls));
const limitOf = async (server, id) => (await server.check(id, 'api_calls')).limit;
const refusal = (server, catalog, query = '') =>
  server.refused(409, 'would_reduce_access', 'PUT', `/v1/catalog${query}`, catalog);

/** Three on `pro`: one under 200 calls, one over, and one over but with an add-on that covers it. */
async function start(t, catalog = shop()) {
  const server = await startServer(t, { catalog, now: START });
  for (const [id, used, addons] of [
    ['light', 10],
    ['heavy', 300],
    ['covered', 300, { extra_calls: 1 }],
  ]) {
    await server.subscribe(id, 'pro', { addons });
    await server.use(id, 'api_calls', used);
  }
  return server;
}

test('a gain reaches subscribers at once, and a new price does not', async (t) => {
  const server = await start(t);
  const better = shop(({ plans }) => {
    Object.assign(plans.pro, { price: '390', interval: 'year' });
    plans.pro.features.api_calls = 600;
  });
  const { impact, changes, ...outcome } = await server.apply(better);
  has(outcome, { revision: 2, applied: true, reduces_access: false });
  has(impact[0], { code: 'pro', feature: 'api_calls', from: 500, to: 600, effect: 'gain', accounts: 3 });
  assert.deepEqual(
    changes.find((it) => it.field === 'plans.pro.price'),
    { field: 'plans.pro.price', change: 'changed', from: '29.99', to: '390.00' },
  );
  assert.equal(await limitOf(server, 'light'), 600);
  has(await server.subscription('light'), { price: '29.99', interval: 'month' });
  has(await server.subscribe('new', 'pro'), { price: '390.00', interval: 'year' });
  has(await server.apply(better), { revision: 2, changed: false, applied: false });
  assert.equal((await server.events({ type: 'catalog.applied' })).length, 2);
});

test('a loss is refused with who loses what, and a dry run shows the same', async (t) => {
  const server = await start(t);
  const { impact, detail } = await refusal(server, withCalls(200));
  assert.equal(impact.length, 1);
  has(impact[0], { kind: 'plan', code: 'pro', from: 500, to: 200, effect: 'loss', accounts: 3, over_limit: 1 });
  assert.match(detail, /3 accounts on plan "pro" lose api_calls: 500 -> 200/);
  has(await server.apply(withCalls(200), '?dry_run=true'), { applied: false, reduces_access: true, impact });
  has(await server.apply(withCalls(200), '?dry_run=true&existing=move'), { applied: false, revision: 1 });
  await server.refused(422, 'invalid_request', 'PUT', '/v1/catalog?dryrun=true&existing=move', withCalls(200));
  assert.equal(await limitOf(server, 'light'), 500);

  has(await server.apply(withCalls(200), '?existing=move'), { applied: true });
  has(await server.check('heavy', 'api_calls'), { allowed: false, limit: 200, used: 300 });
});

test('every way of taking something away is noticed', async (t) => {
  const server = await start(t);
  for (const [edit, kind, feature, accounts] of [
    [(it) => (it.plans.pro.features.export_csv = false), 'plan', 'export_csv', 3],
    [(it) => delete it.plans.free.features.support, 'plan', 'support', 3],
    [(it) => delete it.plans.pro.extends, 'plan', 'support', 3],
    [(it) => (it.plans.pro.features.projects = 4), 'plan', 'projects', 3],
    [(it) => (it.addons.extra_calls.features.api_calls = 100), 'addon', 'api_calls', 1],
  ]) {
    has((await refusal(server, shop(edit))).impact[0], { kind, feature, accounts });
  }
  for (const edit of [(it) => (it.features.api_calls.reset = 'year'), (it) => (it.features.emails.soft = false)]) {
    has((await refusal(server, shop(edit), '?existing=keep')).impact[0], { redefined: true });
  }
  const nobodyLoses = shop((it) => (it.plans.scale.features.sso = false));
  has(await server.apply(nobodyLoses), { applied: true });
  await server.act('light', 'change', { plan: 'free', when: 'period_end' });
  has(
    (
      await refusal(
        server,
        shop((it) => (it.plans.free.features.projects = 0)),
      )
    ).impact[0],
    { code: 'free', accounts: 1 },
  );
});

test('kept subscribers stay on their version, online and offline, until they are moved', async (t) => {
  const server = await start(t);
  has((await server.apply(withCalls(200), '?existing=keep')).impact[0], { kept: true });
  await server.subscribe('second', 'pro');
  await server.apply(withCalls(150), '?existing=keep');
  await server.subscribe('third', 'pro');
  await server.act('light', 'change', { quantity: 2 });
  await server.clock('2036-03-05T00:00:00Z');
  has(await server.get('/v1/plans/pro'), { version: 3, kept_versions: [1, 2] });
  for (const [id, limit, version] of [
    ['light', 500, 1],
    ['second', 200, 2],
    ['third', 150, 3],
  ]) {
    assert.equal(await limitOf(server, id), limit);
    for (const query of ['', '?compact']) {
      const snapshot = await server.snapshot(id, query);
      has(snapshot.account(id).at(snapshot.issuedAt).explain('api_calls')[0], { value: limit, version });
    }
  }
  assert.equal((await server.snapshot('light')).matrix().matrix.pro.api_calls, 150);

  const { impact } = await server.post('/v1/catalog/move', { plan: 'pro', dry_run: true });
  assert.deepEqual(
    impact.map((it) => [it.version, it.from, it.to, it.accounts]),
    [
      [1, 500, 150, 3],
      [2, 200, 150, 1],
    ],
  );
  assert.equal(await limitOf(server, 'light'), 500);
  has(await server.post('/v1/catalog/move', { plan: 'pro' }), { applied: true });
  for (const id of ['light', 'second']) assert.equal(await limitOf(server, id), 150);
  has(await server.post('/v1/catalog/move', { plan: 'pro' }), { changed: false });
});

test('what a catalog leaves out is archived, and those who have it keep it', async (t) => {
  const server = await start(t);
  await server.put(A('friend', '/overrides/sso'), { value: true });
  const { changes } = await server.apply({
    features: { api_calls: { type: 'limit', reset: 'month' } },
    plans: { solo: { name: 'Solo', price: 5 } },
  });
  assert.equal(changes.find((it) => it.field === 'plans.pro').change, 'archived');
  has(await server.get('/v1/plans/pro'), { archived: true, active: false });
  has(await server.check('light', 'export_csv'), { allowed: true });
  has(await server.check('friend', 'sso'), { allowed: true });
  assert.equal(await limitOf(server, 'covered'), 700);
  assert.deepEqual((await server.get('/v1/matrix')).matrix, { solo: { api_calls: 0 } });
  await server.refused(404, 'plan_not_found', 'POST', A('new', '/subscription'), { plan: 'pro' });
  await server.apply(shop());
  has((await server.subscribe('new', 'pro')).plan, { archived: false, version: 1 });
});

test('accounts on the default plan count as losers too, and have no version to be kept on', async (t) => {
  const withFree = (calls) =>
    shop((it) => ([it.settings.default_plan, it.plans.free.features.api_calls] = ['free', calls]));
  const server = await start(t, withFree(100));
  await server.use('visitor', 'api_calls', 60);
  has((await refusal(server, withFree(50))).impact[0], { kind: 'default_plan', accounts: 1, over_limit: 1 });
  has((await refusal(server, shop())).impact[0], { kind: 'default_plan', to: null });
  has((await server.apply(withFree(50), '?existing=keep')).impact.at(-1), { kind: 'default_plan', kept: false });
  assert.equal(await limitOf(server, 'visitor'), 50);
});

test('the command line shows the difference, applies it, and moves subscribers later', async (t) => {
  const server = await start(t);
  const cwd = folderOf(t, {
    'less.json': withCalls(200),
    'hard.json': shop((it) => (it.features.emails.soft = false)),
  });
  const catalog = (...args) => server.cli(['catalog', ...args], { cwd });
  const loss = '~ plan pro, api_calls: 500 -> 200 (loss for 3 accounts, 1 over the new limit)\n';
  const advice = 'This takes something away, so applying it needs --existing keep or --existing move.\n';
  has(await catalog('diff', 'less.json'), { code: 0, stdout: `${loss}Nothing was applied.\n${advice}` });
  assert.match((await catalog('diff', 'hard.json', '--existing', 'keep')).stdout, /needs --existing move\.\n$/);
  const refused = await catalog('apply', 'less.json');
  assert.deepEqual(
    [refused.code, /would_reduce_access.* --existing keep .* --existing move/.test(refused.stderr)],
    [1, true],
  );
  assert.match(
    (await catalog('apply', 'less.json', '--existing', 'keep')).stdout,
    /3 accounts kept on version 1.*\nApplied/,
  );
  has(await catalog('move', 'pro', '--dry-run'), { stdout: `${loss}Nothing was applied.\n` });
  has(await catalog('move', 'pro'), { stdout: `${loss}Applied as revision 3.\n` });
  has(await catalog('move', 'extra_calls', '--addon'), { stdout: 'No changes.\n' });
  assert.equal(await limitOf(server, 'light'), 200);
});

test('with 100,000 subscribers, `move` writes to no account and `keep` blocks no read', async (t) => {
  const server = await startServer(t, { catalog: shop(), now: START });
  await server.subscribe('model', 'pro');
  await clone(server, 'model', 2, 100_000, "'a' || n");
  // A write changes a row's xmin, and even a lock changes its xmax.
  const versions = (table) => `(SELECT sum(xmin::text::bigint + xmax::text::bigint) FROM ${table}) AS ${table}`;
  const rows = () => server.sql(`SELECT ${versions('accounts')}, ${versions('subscriptions')}`);
  const [before, events] = [await rows(), (await server.events()).length];

  has((await server.apply(withCalls(400), '?existing=move')).impact[0], { accounts: 100_000 });
  assert.equal(await limitOf(server, 'a77777'), 400);

  // The event is an apply's last write, so this holds it just before its commit, with every lock that it takes.
  const blocker = await begin(t, server, 'LOCK events IN SHARE MODE');
  const keeping = server.apply(withCalls(300), '?existing=keep');
  const held = `SELECT FROM pg_stat_activity
    WHERE datname = current_database() AND wait_event_type = 'Lock' AND query LIKE 'INSERT INTO events%'`;
  await until(async () => (await server.sql(held)).length > 0);
  assert.equal(await limitOf(server, 'a77777'), 400);
  has(await server.subscription('a5'), { plan_code: 'pro' });
  assert.equal((await server.snapshot('a5')).matrix().matrix.pro.api_calls, 400);
  await blocker.query('ROLLBACK');
  has((await keeping).impact[0], { accounts: 100_000, kept: true });
  assert.equal(await limitOf(server, 'a77777'), 400);

  await server.post('/v1/catalog/move', { plan: 'pro' });
  assert.equal(await limitOf(server, 'a77777'), 300);
  assert.deepEqual(await rows(), before);
  assert.equal((await server.events()).length - events, 5);
});

test("a change of type that would void an account's override needs existing=move", async (t) => {
  const typed = (type) => ({ features: { beta: { type } } });
  const server = await startServer(t, { catalog: typed('boolean') });
  await server.put('/v1/accounts/acme/overrides/beta', { value: true });
  for (const query of ['', '?existing=keep']) {
    const { impact } = await server.refused(409, 'would_reduce_access', 'PUT', `/v1/catalog${query}`, typed('limit'));
    has(impact[0], { kind: 'override', feature: 'beta', accounts: 1 });
  }
  await server.apply(typed('limit'), '?existing=move');
  assert.equal((await server.check('acme', 'beta')).allowed, false);
});
