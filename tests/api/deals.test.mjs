// What an account has beside its plan: add-ons, seats, credits, overrides and the default plan.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { A, startServer } from '../support/server.mjs';
import { START, has, sharedServer, shop } from './shop.mjs';

const server = await sharedServer({ catalog: shop(), now: START });
const grant = (api, id, amount, more) => api.post(A(id, '/credits'), { feature: 'api_calls', amount, ...more });
/** Oldest first. */
const balances = async (api, id) => (await api.get(A(id, '/credits'))).entries.map((it) => it.balance).toReversed();
const giveBack = (id, amount) => server.use(id, 'api_calls', -amount, { mode: 'record' });

test('an add-on lifts a limit by its quantity, or turns a feature on', async () => {
  await server.subscribe('acme', 'pro');
  await server.use('acme', 'api_calls', 500);
  has(await server.use('acme', 'api_calls', 1), { allowed: false });
  await server.act('acme', 'change', { addons: { extra_calls: 2, sso_pack: 1 } });
  has(await server.use('acme', 'api_calls', 1), { allowed: true, limit: 900, remaining: 399 });
  has(await server.check('acme', 'sso'), { allowed: true });

  const { addons } = await server.act('acme', 'change', { plan: 'free' });
  assert.deepEqual(
    addons.map((it) => it.code),
    ['sso_pack'],
  );
  const change = A('acme', '/subscription/change');
  has(await server.refused(422, 'invalid_request', 'POST', change, { addons: { extra_calls: 1 } }), {
    field: 'addons.extra_calls',
  });
  await server.refused(404, 'addon_not_found', 'POST', change, { addons: { gold: 1 } });
  await server.act('acme', 'change', { addons: { sso_pack: 0 } });
  has(await server.check('acme', 'sso'), { allowed: false });
});

test('a limit per unit follows the quantity, and other limits do not', async () => {
  await server.subscribe('team', 'pro', { quantity: 3 });
  has(await server.check('team', 'projects'), { limit: 15 });
  await server.act('team', 'change', { quantity: 4 });
  has(await server.check('team', 'projects'), { limit: 20 });
  has(await server.check('team', 'api_calls'), { limit: 500 });
});

test("a downgrade's preview names the limits that it would exceed, and the usage is kept", async () => {
  await server.subscribe('shrinking', 'pro');
  await server.use('shrinking', 'api_calls', 300);
  await server.use('shrinking', 'projects', 4);
  const exceeded = async (body) =>
    (await server.act('shrinking', 'preview', body)).exceeded_limits
      .map((it) => [it.feature, it.used, it.limit])
      .toSorted();
  assert.deepEqual(await exceeded({ plan: 'free' }), [
    ['api_calls', 300, 100],
    ['projects', 4, 1],
  ]);
  assert.deepEqual(await exceeded({ plan: 'free', when: 'period_end' }), [['projects', 4, 1]]);
  assert.deepEqual(await exceeded({ plan: 'scale' }), []);
  has(await server.subscription('shrinking'), { plan_code: 'pro' });
  await server.act('shrinking', 'change', { plan: 'free' });
  has(await server.check('shrinking', 'projects'), { allowed: false, used: 4, limit: 1, remaining: 0 });
});

test('credits are spent after the allowance, soonest expiry first, and what is spent does not reset', async (t) => {
  const own = await startServer(t, { catalog: shop((it) => (it.settings.snapshot_ttl_seconds = 9e6)), now: START });
  await own.subscribe('acme', 'free');
  await grant(own, 'acme', 50);
  await grant(own, 'acme', 30, { expires_at: '2036-02-20T00:00:00Z' });
  await grant(own, 'acme', 20, { expires_at: '2036-02-10T00:00:00Z' });
  has(await own.use('acme', 'api_calls', 100), { limit: 200, remaining: 100 });
  assert.deepEqual(await balances(own, 'acme'), [50, 30, 20]);
  await own.use('acme', 'api_calls', 25);
  assert.deepEqual(await balances(own, 'acme'), [50, 25, 0]);

  const offline = (await own.snapshot('acme')).account('acme');
  await own.clock('2036-02-20T00:00:00Z');
  has(await own.check('acme', 'api_calls'), { remaining: 50 });
  has(offline.at(Date.parse('2036-02-20T00:00:00Z')).check('api_calls'), { remaining: 50 });
  assert.equal((await own.events({ type: 'credit.expired' })).at(-1).after.balance, 25);
  has(await own.use('acme', 'api_calls', 51), { allowed: false });
  await own.use('acme', 'api_calls', 10);
  has((await own.get(A('acme', '/usage'))).entries[0], { used: 135, credited: 35 });
  await own.clock('2036-03-01T00:00:00Z');
  has(await own.check('acme', 'api_calls'), { used: 0, remaining: 140 });
});

test('usage that is given back returns to the credits that paid for it', async () => {
  await server.subscribe('refund', 'free');
  for (const amount of [10, 20]) await grant(server, 'refund', amount);
  await server.use('refund', 'api_calls', 115);
  assert.deepEqual(await balances(server, 'refund'), [0, 15]);
  await giveBack('refund', 8);
  assert.deepEqual(await balances(server, 'refund'), [3, 20]);
  has(await giveBack('refund', 50), { used: 57, remaining: 73 });
  assert.deepEqual(await balances(server, 'refund'), [10, 20]);
});

test('a credit gets nothing back while the usage that it paid for stands', async () => {
  await server.subscribe('over', 'free');
  await grant(server, 'over', 20);
  await server.use('over', 'api_calls', 150, { mode: 'record' });
  await giveBack('over', 25);
  assert.deepEqual(await balances(server, 'over'), [0]);
  await giveBack('over', 10);
  assert.deepEqual(await balances(server, 'over'), [5]);
});

test('a credit opens a limit that the plan lacks, needs access, and can be revoked', async () => {
  const { id } = await grant(server, 'guest', 5, { feature: 'emails' });
  has(await server.check('guest', 'emails'), { reason: 'no_subscription' });
  await server.subscribe('guest', 'free');
  has(await server.check('guest', 'emails'), { allowed: true, limit: 5 });
  await server.refused(404, 'credit_not_found', 'DELETE', A('acme', `/credits/${id}`));
  has(await server.delete(A('guest', `/credits/${id}`)), { closed: true });
  has(await server.check('guest', 'emails'), { reason: 'feature_not_included' });
  for (const [field, value] of [
    ['amount', 0],
    ['feature', 'sso'],
    ['expires_at', START],
    ['reason', 'x'.repeat(1001)],
  ]) {
    const body = { feature: 'emails', amount: 1, [field]: value };
    has(await server.refused(422, 'invalid_request', 'POST', A('guest', '/credits'), body), { field });
  }
});

test("an override replaces the plan's and add-ons' part until it expires, and credits come on top", async (t) => {
  const own = await startServer(t, { catalog: shop(), now: START });
  const expires_at = '2036-02-01T00:00:00Z';
  await own.subscribe('acme', 'pro', { addons: { extra_calls: 1 } });
  await grant(own, 'acme', 5);
  await own.put(A('acme', '/overrides/api_calls'), { value: '50', expires_at, reason: 'Abuse review' });
  has(await own.check('acme', 'api_calls', 56), {
    allowed: false,
    limit: 55,
    valid_until: expires_at,
    upgrade_to: null,
  });
  has((await own.get(A('acme', '/overrides'))).entries[0], { feature: 'api_calls', value: 50, reason: 'Abuse review' });
  has((await own.snapshot('acme')).account('acme').at(Date.parse(expires_at)).check('api_calls'), { limit: 705 });
  await own.clock(expires_at);
  has(await own.check('acme', 'api_calls'), { limit: 705 });
  assert.deepEqual(await own.get(A('acme', '/overrides')), { entries: [] });
  has((await own.events({ type: 'override.expired' }))[0], { occurred_at: expires_at, actor: 'system' });
});

test('an override holds with no subscription, must fit its feature, and can be removed', async () => {
  const path = (feature) => A('friend', `/overrides/${feature}`);
  await server.put(path('sso'), { value: true });
  await server.put(path('api_calls'), { value: 'Unlimited' });
  await server.put(path('support'), { value: 'unlimited' });
  has(await server.check('friend', 'sso'), { allowed: true, plan: null });
  has(await server.check('friend', 'export_csv'), { reason: 'no_subscription' });
  has(await server.use('friend', 'api_calls', 1e9), { allowed: true, remaining: 'unlimited' });
  assert.equal((await server.snapshot('friend')).account('friend').at(Date.parse(START)).value('support'), 'unlimited');
  for (const [feature, value] of [
    ['api_calls', -5],
    ['api_calls', 'lots'],
    ['api_calls', true],
    ['sso', 1],
    ['sso', null],
  ]) {
    has(await server.refused(422, 'invalid_request', 'PUT', path(feature), { value }), { field: 'value' });
  }
  has(await server.refused(422, 'invalid_request', 'PUT', path('ssso'), { value: true }), { field: 'feature' });
  await server.delete(path('sso'));
  has(await server.check('friend', 'sso'), { allowed: false });
  await server.refused(404, 'override_not_found', 'DELETE', path('sso'));
});

test('the default plan applies whenever no subscription gives access', async (t) => {
  const own = await startServer(t, { catalog: shop((it) => (it.settings.default_plan = 'Free')), now: START });
  has(await own.use('acme', 'api_calls', 1), { allowed: true, plan: 'free', remaining: 99 });
  has(await own.get(A('acme', '/plan')), { code: 'free' });
  await own.refused(404, 'no_active_subscription', 'GET', A('acme', '/subscription'));
  await own.subscribe('acme', 'pro', { quantity: 3, addons: { sso_pack: 1 } });
  await own.act('acme', 'pause');
  has(await own.check('acme', 'sso'), {
    allowed: false,
    plan: 'free',
    reason: 'feature_not_included',
    cause: 'paused',
  });
  has(await own.check('acme', 'projects'), { allowed: true, limit: 1 });
  has((await own.get(A('acme', '/entitlements/projects/explain'))).sources[0], { kind: 'default_plan', code: 'free' });
});

test('credits pay for new usage only, when the allowance has shrunk below the old', async () => {
  await server.subscribe('shrunk', 'pro');
  await grant(server, 'shrunk', 300);
  await server.use('shrunk', 'api_calls', 450);
  await server.act('shrunk', 'change', { plan: 'free' });
  await server.use('shrunk', 'api_calls', 1, { mode: 'record' });
  assert.deepEqual(await balances(server, 'shrunk'), [299]);
});

test('a limit that never resets takes top-ups without end, and 200 unspent ones at a time', async () => {
  await server.subscribe('prepaid', 'free');
  await server.use('prepaid', 'projects', 1);
  const topUp = () => grant(server, 'prepaid', 2, { feature: 'projects' });
  for (let round = 0; round < 210; round++) {
    await topUp();
    has(await server.use('prepaid', 'projects', 2), { allowed: true, remaining: 0 });
  }
  has(await server.use('prepaid', 'projects', -3, { mode: 'record' }), { used: 418, remaining: 3 });
  const [{ draws }] = await server.sql("SELECT draws FROM usage_windows WHERE account_id = 'prepaid'");
  assert.equal(draws.length, 200, 'the ten closed credits share one entry');
  for (let round = 0; round < 198; round++) await topUp();
  await server.refused(409, 'too_many_credits', 'POST', A('prepaid', '/credits'), { feature: 'projects', amount: 1 });
  has(await server.check('prepaid', 'projects'), { remaining: 399 });
});
