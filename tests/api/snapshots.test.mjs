// What each scope of snapshot holds, and what it must not.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { decodeJwt } from 'jose';
import { load } from 'plangate';
import { A, range, startServer } from '../support/server.mjs';
import { START, has, sharedServer, shop } from './shop.mjs';

const NOW = Date.parse(START);
const catalog = shop(({ plans, addons }) => {
  plans.pro.metadata = { margin: 'secret-metadata' };
  plans.pro.stripe_prices = ['price_secret'];
  plans.acme_deal = { name: 'Acme deal', price: 777, public: false, features: { api_calls: 4242 } };
  plans.globex_deal = { name: 'Globex deal', price: 888, public: false, features: { api_calls: 31337 } };
  plans.scale.extends = 'globex_base';
  plans.globex_base = { name: 'Base', price: 1, public: false, features: { export_csv: true } };
  addons.globex_extra = { name: 'Extra', price: 1, plans: ['globex_deal'], features: { sso: true } };
  addons.sso_pack.plans = ['pro', 'globex_deal'];
});
const server = await sharedServer({ catalog, now: START });
const payload = async (path) => JSON.stringify(decodeJwt(await server.get(path)));

test('a snapshot holds its own deal, and nothing private or of another customer', async () => {
  await server.subscribe('globex', 'globex_deal');
  await server.subscribe('acme', 'acme_deal', { price: '654.32' });
  await server.subscribe('plain', 'pro');
  await server.put(A('acme'), {
    name: 'secret-name',
    payment_method: { provider: 'test', token: 'decline', customer: 'cus_secret' },
  });
  await server.put(A('acme', '/overrides/sso'), { value: true, reason: 'secret-reason' });
  await server.post(A('acme', '/credits'), { feature: 'api_calls', amount: 8, reason: 'secret-apology' });

  for (const query of ['', '?compact']) {
    const own = await payload(A('acme', `/snapshot${query}`));
    assert.match(own, /acme_deal.*4242/);
    assert.doesNotMatch(own, /secret|decline|654\.32|globex|31337|plain/i);
    has((await server.snapshot('acme', query)).account('acme').at(NOW).check('api_calls'), { limit: 4250 });
    assert.doesNotMatch(await payload(A('plain', `/snapshot${query}`)), /secret|globex|31337|acme|4242/i);
  }
  assert.doesNotMatch(await payload('/v1/snapshots/catalog'), /secret|globex|31337|acme|4242|plain/i);
  assert.doesNotMatch(await payload('/v1/snapshots/accounts'), /secret|decline|654\.32/);
});

test('the catalog snapshot needs no key, may be cached, and gives a compact one its upgrades', async () => {
  const response = await server.as(null).send('GET', '/v1/snapshots/catalog');
  assert.equal(response.headers.get('cache-control'), 'public, max-age=60');
  const keys = await server.jwks();
  const offers = await load(response.text, { keys });
  has(offers, { scope: 'catalog', accounts: [] });
  assert.deepEqual(Object.keys(offers.matrix().matrix), ['free', 'pro', 'scale']);

  await server.subscribe('small', 'free');
  const jws = await server.get(A('small', '/snapshot?compact=true'));
  const upgrade = async (more) => (await load(jws, { keys, ...more })).account('small').at(NOW).check('sso').upgradeTo;
  assert.deepEqual([await upgrade(), await upgrade({ catalog: offers })], [null, 'scale']);
});

test('a snapshot lives as long as the catalog says, a compact one 15 minutes, and `ttl` only shortens', async () => {
  for (const [query, seconds] of [
    ['', 86_400],
    ['?ttl=60', 60],
    ['?ttl=99999', 86_400],
    ['?compact', 900],
    ['?compact&ttl=5', 5],
    ['?compact&ttl=901', 900],
  ]) {
    const snapshot = await server.snapshot('acme', query);
    has(snapshot, { issuedAt: NOW, expiresAt: NOW + seconds * 1000 });
    has(snapshot.account('acme').at(snapshot.expiresAt).check('sso'), { allowed: false, reason: 'snapshot_expired' });
  }
  for (const ttl of ['0', '-1', 'soon']) {
    has(await server.refused(422, 'invalid_request', 'GET', A('acme', `/snapshot?ttl=${ttl}`)), { field: 'ttl' });
  }
});

test('the ETag holds until the facts or the key change, or the snapshot has aged', async (t) => {
  const own = await startServer(t, { catalog: shop(), now: START });
  const get = (tag, query = '') => own.send('GET', A('acme', `/snapshot${query}`), undefined, { 'if-none-match': tag });
  let tag = (await get('"none"')).headers.get('etag');
  const changes = [
    () => own.subscribe('acme', 'pro'),
    () => own.use('acme', 'api_calls', 1),
    () => own.apply(shop((it) => (it.plans.pro.features.sso = true))),
    () => own.post('/v1/signing-keys'),
    () => own.clock(NOW + 43_200_000),
  ];
  for (const [index, change] of changes.entries()) {
    await own.subscribe(`neighbour-${index}`, 'free');
    has(await get(tag), { status: 304, text: '' });
    await change();
    const response = await get(tag);
    assert.deepEqual([response.status, response.headers.get('cache-control')], [200, 'private, no-cache']);
    tag = response.headers.get('etag');
  }
  has(await get(tag, '?compact'), { status: 200 });
});

test('50 features, with usage of every limit, fit in a 4 KB cookie', async (t) => {
  const areas = 'analytics automation billing dashboard integration messaging reporting security storage workspace';
  // The keys are 17 characters long on average, as those of published price lists are.
  const kinds = [
    ['controls', { type: 'boolean' }, true],
    ['export', { type: 'boolean' }, true],
    ['history', { type: 'boolean' }, false],
    ['requests', { type: 'limit', reset: 'month' }, 250_000],
    ['level', { type: 'config' }, 'priority'],
  ];
  const all = areas.split(' ').flatMap((area) => kinds.map(([name, ...rest]) => [`${area}_${name}`, ...rest]));
  const description = 'A sentence that tells a visitor of the pricing page what this is good for.';
  const features = Object.fromEntries(all.map(([key, it]) => [key, { ...it, description }]));
  const values = Object.fromEntries(all.map(([key, , value]) => [key, value]));
  const plans = Object.fromEntries(
    range(5).map((it) => [`tier_${it}`, { name: 'Tier', price: it, trial_days: 14, features: values }]),
  );
  const own = await startServer(t, { catalog: { settings: { default_plan: 'tier_0' }, features, plans }, now: START });
  const id = '6f1c2a9e-3b7d-4c58-9e21-7a4d5b8c0f13';
  await own.subscribe(id, 'tier_3');
  await own.act(id, 'change', { plan: 'tier_1', when: 'period_end' });
  for (const [key, { type }] of all) if (type === 'limit') await own.use(id, key, 123_456);
  const snapshot = await own.snapshot(id, '?compact');
  assert.equal(snapshot.account(id).at(NOW).entitlements().features.length, 50);
  t.diagnostic(`${snapshot.jws.length} bytes`);
  assert.ok(`plangate_snapshot=${snapshot.jws}`.length <= 4096);

  // The default plan travels once it may apply within the snapshot's life.
  const end = Date.parse((await own.subscription(id)).trial_end);
  await own.clock(end - 60_000);
  assert.equal((await own.snapshot(id, '?compact')).account(id).at(end).check('billing_export').plan, 'tier_0');
});
