// Subscribing, changing, cancelling, and finding subscriptions again.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { A, range, startServer } from '../support/server.mjs';
import { START, has, sharedServer, shop } from './shop.mjs';

const catalog = shop(({ plans }) => {
  plans.trial = { name: 'Try it', price: 10, trial_days: 14, extends: 'pro' };
  plans.legacy = { name: 'Legacy', price: 1, active: false };
});
const server = await sharedServer({ catalog, now: START });
const accountsOf = (page) => page.entries.map((it) => it.account_id);

test('a customer subscribes, changes plan in place, cancels, and comes back', async () => {
  const first = await server.subscribe('acme', 'FREE');
  has(first, {
    account_id: 'acme',
    status: 'active',
    current_period_start: START,
    current_period_end: '2036-02-29T10:30:00Z',
    days_remaining: 29,
    trial_end: null,
    entitled: true,
  });
  assert.deepEqual(first.plan, await server.get('/v1/plans/free'));
  assert.deepEqual(await server.subscription('acme'), first);
  assert.deepEqual(await server.get(`/v1/subscriptions/${first.id}`), first);

  has(await server.act('acme', 'change', { plan: 'pro' }), { id: first.id, plan_code: 'pro', price: '29.99' });
  has(await server.get(A('acme', '/plan')), { code: 'pro' });
  has(await server.check('acme', 'export_csv'), { allowed: true });

  has(await server.act('acme', 'cancel'), { status: 'canceled', canceled_at: START, entitled: false });
  await server.refused(404, 'no_active_subscription', 'GET', A('acme', '/subscription'));
  has(await server.check('acme', 'export_csv'), { allowed: false, reason: 'no_subscription', cause: 'canceled' });
  assert.notEqual((await server.subscribe('acme', 'pro')).id, first.id);
  has(await server.get(`/v1/subscriptions/${first.id}`), { status: 'canceled' });

  const events = (await server.events({ account: 'acme' })).filter((it) => it.type.startsWith('subscription.'));
  assert.deepEqual(
    events.map((it) => [it.type, it.actor, it.occurred_at, it.before?.plan_code, it.after.plan_code]),
    [
      ['subscription.created', 'key:admin', START, undefined, 'free'],
      ['subscription.changed', 'key:admin', START, 'free', 'pro'],
      ['subscription.canceled', 'key:admin', START, 'pro', 'pro'],
      ['subscription.created', 'key:admin', START, undefined, 'pro'],
    ],
  );
});

test('each refusal has its code, and an unknown plan is named first', async () => {
  const post = (status, code, account, rest, body) =>
    server.refused(status, code, 'POST', A(account, `/subscription${rest}`), body);
  await server.subscribe('taken', 'free');
  await post(409, 'active_subscription_exists', 'taken', '', { plan: 'pro' });
  await post(404, 'plan_not_found', 'taken', '', { plan: 'gold' });
  await post(404, 'plan_not_found', 'new', '', { plan: 'legacy' });
  await post(404, 'plan_not_found', 'new', '/change', { plan: 'gold' });
  await post(404, 'no_active_subscription', 'new', '/change', { plan: 'pro' });
  await post(404, 'no_active_subscription', 'new', '/cancel', {});
  for (const [body, field] of [
    [{}, 'plan'],
    [{ plan: 5 }, 'plan'],
    [{ plan: 'pro', quantity: 0 }, 'quantity'],
    [{ plan: 'pro', seats: 2 }, 'seats'],
    [{ plan: 'pro', price: '1.001' }, 'price'],
  ]) {
    has(await post(422, 'invalid_request', 'new', '', body), { field });
  }
  await post(422, 'invalid_request', 'new', '', '{"plan":');
  await server.refused(404, 'subscription_not_found', 'GET', '/v1/subscriptions/no-such-id');
  await server.refused(404, 'account_not_found', 'GET', A('new'));
  const { headers } = await server.send('GET', '/v1/nowhere');
  assert.equal(headers.get('content-type'), 'application/problem+json');
});

test('50 parallel subscribes give one subscription and 49 refusals', async (t) => {
  const servers = [server, await startServer(t, { databaseUrl: server.databaseUrl })];
  const subscribe = (index) => servers[index % 2].send('POST', A('eager', '/subscription'), { plan: 'pro' });
  const answers = await Promise.all(range(50).map(subscribe));
  assert.equal(answers.filter((it) => it.status === 201).length, 1);
  assert.equal(answers.filter((it) => it.body.code === 'active_subscription_exists').length, 49);
  has(await server.get('/v1/subscriptions?filter=all&search=eager'), { total_count: 1 });
  assert.equal((await server.events({ account: 'eager', type: 'subscription.created' })).length, 1);
});

test('an account id is any text of up to 128 bytes, and is exact', async () => {
  const ids = [
    'org/42/team',
    'jo+x@example.com',
    'two words',
    ' padded ',
    '株式会社',
    'Ω🙂',
    'a%2Fb',
    'a/b',
    `"'\\?#&`,
  ];
  for (const id of [...ids, 'Case', 'x'.repeat(128)]) {
    has(await server.subscribe(id, 'pro'), { account_id: id });
    has(await server.use(id, 'api_calls', 1), { remaining: 499 });
    const snapshot = await server.as(await server.token(id)).snapshot(id);
    has(snapshot.account(id).at(Date.parse(START)).check('api_calls'), { remaining: 499 });
    has(await server.cli(['check', id, 'export_csv']), { code: 0 });
  }
  for (const other of ['case', 'padded']) has(await server.check(other, 'export_csv'), { reason: 'no_subscription' });
  for (const id of ['é'.repeat(65), 'a\0b']) {
    has(await server.refused(422, 'invalid_request', 'POST', A(id, '/subscription'), { plan: 'pro' }), {
      field: 'account',
    });
  }
});

test('`%`, `_` and a backslash in a search are plain characters', async (t) => {
  const own = await startServer(t, { catalog });
  for (const id of ['100%', '1000', 'a_b', 'axb', 'c\\d']) await own.subscribe(id, 'pro');
  for (const [text, found] of [
    ['%', '100%'],
    ['0%', '100%'],
    ['_', 'a_b'],
    ['A_B', 'a_b'],
    ['\\', 'c\\d'],
  ]) {
    assert.deepEqual(accountsOf(await own.get(`/v1/subscriptions?search=${encodeURIComponent(text)}`)), [found]);
    assert.deepEqual(accountsOf(await own.get(`/v1/subscriptions/search?q=${encodeURIComponent(text)}`)), [found]);
  }
});

test('the list is paged, newest first, and shows the active ones unless it is told otherwise', async () => {
  for (const index of range(7)) await server.subscribe(`page-${index}`, index === 2 ? 'trial' : 'scale');
  await server.act('page-5', 'cancel');
  const list = (query) => server.get(`/v1/subscriptions?search=page-&${query}`);
  has(await list(''), { page: 1, per_page: 50, total_count: 6, total_pages: 1 });
  const second = await list('per_page=4&page=2');
  has(second, { page: 2, per_page: 4, total_count: 6, total_pages: 2 });
  assert.deepEqual(accountsOf(second), ['page-1', 'page-0']);
  has(await list('page=9'), { entries: [], total_count: 6 });
  has(await list('filter=all'), { total_count: 7 });
  assert.deepEqual(accountsOf(await list('filter=active,trialing')), ['page-2']);
  for (const query of ['page=0', 'per_page=1001', 'page=x', 'filter=happy']) {
    has(await server.refused(422, 'invalid_request', 'GET', `/v1/subscriptions?${query}`), {
      field: query.split('=')[0],
    });
  }

  const search = async (query) => accountsOf(await server.get(`/v1/subscriptions/search?${query}`));
  assert.deepEqual(await search('q=page-'), ['page-6', 'page-5', 'page-4', 'page-3', 'page-2']);
  assert.deepEqual(await search('q=scale&limit=2'), ['page-6', 'page-5']);
  assert.deepEqual(await search('q=try+it'), ['page-2']);
});

test('a trial and a cancellation end at their instant, on the server and in an older snapshot', async (t) => {
  const own = await startServer(t, { catalog: { ...catalog, settings: { snapshot_ttl_seconds: 9e6 } }, now: START });
  has(await own.subscribe('tried', 'trial'), { status: 'trialing', trial_end: '2036-02-14T10:30:00Z' });
  await own.subscribe('left', 'pro');
  has(await own.act('left', 'cancel', { at_period_end: true }), { status: 'active', canceling: true });
  const ends = [
    ['tried', '2036-02-14T10:30:00Z', 'trial_ended', await own.snapshot('tried')],
    ['left', '2036-02-29T10:30:00Z', 'canceled', await own.snapshot('left')],
  ];
  for (const [id, end, cause, snapshot] of ends) {
    for (const [at, expected] of [
      [Date.parse(end) - 1, { allowed: true }],
      [Date.parse(end), { allowed: false, cause }],
    ]) {
      await own.clock(at);
      has(await own.check(id, 'export_csv'), expected);
      has(snapshot.account(id).at(at).check('export_csv'), expected);
    }
  }
});
