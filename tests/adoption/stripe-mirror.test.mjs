import assert from 'node:assert/strict';
import { test } from 'node:test';
import Stripe from 'stripe';
import { listen } from '../support/listener.mjs';
import { A, inParallel, range, seeded, startServer, until } from '../support/server.mjs';
import { catalog } from './catalog.mjs';

const SECRET = 'whsec_for_the_tests';
const DAY = 86_400;
const T0 = Date.parse('2030-01-01T00:00:00Z') / 1000;
const iso = (seconds) => new Date(seconds * 1000).toISOString().replace('.000', '');
const start = (t, env) =>
  startServer(t, {
    catalog,
    now: (T0 + 33 * DAY) * 1000,
    env: { PLANGATE_STRIPE_WEBHOOK_SECRET: `whsec_older,${SECRET}`, ...env },
  });

/** A subscription in the layout since 2025-03-31, or with `legacy` in the one before it. */
function subscription(
  name,
  { prices = { price_pro: 1 }, period = [T0 + 31 * DAY, T0 + 59 * DAY], legacy, ...fields } = {},
) {
  const times = { current_period_start: period[0], current_period_end: period[1] };
  const item = ([id, quantity]) => ({
    quantity,
    price: { id, unit_amount: 2500, currency: 'eur', recurring: { interval: 'month', interval_count: 1 } },
    ...(!legacy && times),
  });
  return {
    id: `sub_${name}`,
    object: 'subscription',
    customer: `cus_${name}`,
    metadata: { plangate_account: name },
    status: 'active',
    start_date: T0,
    billing_cycle_anchor: T0,
    cancel_at_period_end: false,
    ended_at: null,
    pause_collection: null,
    items: { data: Object.entries(prices).map(item) },
    ...(legacy && times),
    ...fields,
  };
}

let serial = 0;
const event = (type, created, object, previous_attributes) => ({
  id: `evt_${serial++}`,
  type: type.includes('.') ? type : `customer.subscription.${type}`,
  created,
  data: { object, previous_attributes },
});

function post(server, body, options) {
  const payload = JSON.stringify(body);
  const signature = Stripe.webhooks.generateTestHeaderString({ payload, secret: SECRET, ...options });
  return server.as(null).send('POST', '/v1/stripe/webhook', payload, { 'stripe-signature': signature });
}

async function deliver(server, ...events) {
  let response;
  for (const it of events) {
    response = await post(server, it);
    assert.equal(response.status, 200, response.text);
  }
  return response.body;
}

const orders = (items) =>
  items.length < 2
    ? [items]
    : items.flatMap((first, at) => orders(items.toSpliced(at, 1)).map((rest) => [first, ...rest]));

/** Two pairs share a second, and the ids sort against the true order, so neither time nor id can decide. */
function story(name) {
  const first = { period: [T0, T0 + 31 * DAY] };
  const late = T0 + 31 * DAY + 3600;
  const at = (fields) => subscription(name, fields);
  return [
    event('created', T0, at({ ...first, status: 'incomplete' })),
    event('updated', T0, at(first), { status: 'incomplete' }),
    event('updated', T0 + 31 * DAY, at({}), { items: at(first).items }),
    event('updated', late, at({ status: 'past_due' }), { status: 'active' }),
    event('updated', late + DAY, at({ status: 'past_due', prices: { price_basic: 1 } }), { items: at({}).items }),
    event('updated', late + DAY, at({ status: 'past_due', prices: { price_basic: 4 } }), {
      items: at({ prices: { price_basic: 1 } }).items,
    }),
  ].map((it, index) => ({ ...it, id: `evt_${name}_${9 - index}` }));
}

test('six events end in one state, in all 720 orders and with duplicates', async (t) => {
  const server = await start(t);
  const random = seeded(6);
  await inParallel(orders(range(6)), 8, async (order, index) => {
    const events = story(`a${index}`);
    await deliver(server, ...order.toSpliced(random.int(7), 0, random.int(6)).map((at) => events[at]));
  });
  const { entries, total_count } = await server.get('/v1/subscriptions?filter=all&per_page=1000');
  assert.equal(total_count, 720);
  const states = new Set(entries.map(({ id: _, account_id: __, stripe_id: ___, ...state }) => JSON.stringify(state)));
  assert.equal(states.size, 1);
  const { status, plan_code, quantity, price, past_due_since, grace_period_end, current_period_end } = entries[0];
  assert.deepEqual(
    [status, plan_code, quantity, price, past_due_since, grace_period_end, current_period_end],
    ['past_due', 'basic', 4, '25.00', '2030-02-01T01:00:00Z', '2030-02-04T01:00:00Z', '2030-03-01T00:00:00Z'],
  );
});

test('a late `created` event does not put an active subscription back to incomplete', async (t) => {
  const server = await start(t);
  await deliver(
    server,
    event('updated', T0, subscription('acme')),
    event('created', T0, subscription('acme', { status: 'incomplete' })),
  );
  assert.equal((await server.subscription('acme')).status, 'active');
  assert.equal((await server.check('acme', 'export_csv')).allowed, true);
});

test('concurrent and redelivered events make one subscription, and no error', async (t) => {
  const server = await start(t);
  const other = await startServer(t, {
    databaseUrl: server.databaseUrl,
    env: { PLANGATE_STRIPE_WEBHOOK_SECRET: SECRET },
  });
  const events = story('acme');
  await Promise.all(range(30).map((index) => deliver(index % 4 ? server : other, events[index % 6])));
  assert.equal((await server.get('/v1/subscriptions?filter=all')).total_count, 1);
  const logged = (await server.events()).length;
  await deliver(server, ...events);
  assert.equal((await server.events()).length, logged);
});

test('failed retries do not move the grace period, and a later failure starts a new one', async (t) => {
  const server = await start(t);
  const failed = T0 + 31 * DAY;
  const overdue = subscription('acme', { status: 'past_due' });
  await deliver(
    server,
    event('updated', failed, overdue, { status: 'active' }),
    event('invoice.payment_failed', failed, { subscription: 'sub_acme', attempt_count: 1 }),
    event('invoice.payment_failed', failed + DAY, {
      parent: { subscription_details: { subscription: 'sub_acme' } },
      attempt_count: 2,
    }),
    event('updated', failed + DAY, overdue, { latest_invoice: 'in_1' }),
  );
  const { grace_period_end, renewal_attempts, entitled } = await server.subscription('acme');
  assert.deepEqual([grace_period_end, renewal_attempts, entitled], [iso(failed + 3 * DAY), 2, true]);

  await server.clock((failed + 3 * DAY) * 1000);
  assert.equal((await server.check('acme', 'export_csv')).cause, 'payment_overdue');
  assert.equal((await server.subscription('acme')).status, 'past_due', 'Stripe says when it ends');
  assert.equal((await server.events({ account: 'acme', type: 'entitlements.changed' })).at(-1).after.plan, null);

  await server.clock((failed + 10 * DAY) * 1000);
  await deliver(
    server,
    event('updated', failed + 9 * DAY, overdue, { status: 'active' }),
    event('updated', failed + 4 * DAY, subscription('acme'), { status: 'past_due' }),
  );
  assert.equal((await server.subscription('acme')).grace_period_end, iso(failed + 12 * DAY));
});

test('every status, pause_collection, ended_at and cancel_at give the right access, in both layouts', async (t) => {
  const server = await start(t);
  const cases = [
    [{ status: 'active' }, null],
    [{ status: 'trialing', trial_end: T0 + 59 * DAY }, null],
    [{ status: 'past_due' }, null],
    [{ status: 'unpaid' }, 'payment_overdue'],
    [{ status: 'paused' }, 'paused'],
    [{ status: 'incomplete' }, 'payment_overdue'],
    [{ status: 'incomplete_expired' }, 'payment_overdue'],
    [{ status: 'canceled', ended_at: T0 + 32 * DAY }, 'canceled'],
    [{ status: 'active', ended_at: T0 + 32 * DAY }, 'canceled'],
    [{ status: 'active', pause_collection: { behavior: 'void' } }, 'paused'],
    [{ status: 'active', cancel_at: T0 + 32 * DAY }, 'canceled'],
  ];
  for (const [index, [fields, cause]] of cases.entries()) {
    for (const legacy of [false, true]) {
      const name = `case${index}${legacy}`;
      await deliver(server, event('updated', T0 + 32 * DAY, subscription(name, { ...fields, legacy })));
      const online = await server.check(name, 'export_csv');
      const offline = (await server.snapshot(name)).account(name).check('export_csv');
      assert.deepEqual(
        [online.allowed, online.cause, offline.allowed, offline.cause],
        [!cause, cause, !cause, cause],
        JSON.stringify(fields),
      );
      const [stored] = (await server.get(`/v1/subscriptions?filter=all&search=${name}`)).entries;
      assert.deepEqual(
        [stored.status, stored.current_period_end],
        [fields.status, iso(fields.cancel_at ?? T0 + 59 * DAY)],
      );
    }
  }
});

test('a mirrored subscription is never charged, and refuses local actions with the reason', async (t) => {
  const server = await start(t);
  await server.card('acme', 'ok');
  await deliver(server, event('created', T0, subscription('acme', { prices: { price_pro: 2, price_calls: 3 } })));
  assert.equal((await server.check('acme', 'api_calls')).limit, 2500);
  for (const [action, body] of [
    ['cancel'],
    ['pause'],
    ['keep'],
    ['past-due'],
    ['activate'],
    ['change', { plan: 'basic' }],
  ]) {
    const problem = await server.refused(
      409,
      'invalid_transition',
      'POST',
      A('acme', `/subscription/${action}`),
      body ?? {},
    );
    assert.match(problem.detail, /in Stripe/);
  }
  await server.clock((T0 + 200 * DAY) * 1000);
  assert.deepEqual(await server.invoices('acme'), []);
  assert.equal((await server.check('acme', 'export_csv')).allowed, true);
});

test('an unmapped price is reported, and mirrored once the catalog names it', async (t) => {
  const server = await start(t);
  const { problem } = await deliver(server, event('created', T0, subscription('acme', { prices: { price_new: 1 } })));
  assert.deepEqual([problem.code, problem.account_id], ['unmapped_price', 'acme']);
  assert.match((await server.get('/v1/stripe/problems')).entries[0].detail, /price_new/);
  assert.equal((await server.check('acme', 'export_csv')).reason, 'no_subscription');

  await server.apply(catalog.replace('"price_pro",', '"price_pro", "price_new",'));
  await until(async () => (await server.check('acme', 'export_csv')).allowed);
  assert.equal((await server.get('/v1/stripe/problems')).total_count, 0);

  // A cancellation gets through even on a price that is unknown.
  await deliver(
    server,
    event('deleted', T0 + DAY, subscription('acme', { prices: { price_other: 1 }, status: 'canceled' })),
  );
  assert.equal((await server.check('acme', 'export_csv')).cause, 'canceled');
});

test('a second live subscription is reported, and takes over when the first ends', async (t) => {
  const server = await start(t);
  const second = subscription('acme', { id: 'sub_second', prices: { price_basic: 1 } });
  const { problem } = await deliver(
    server,
    event('created', T0, subscription('acme')),
    event('created', T0 + DAY, second),
  );
  assert.deepEqual([problem.code, problem.stripe_id], ['second_subscription', 'sub_second']);
  assert.equal((await server.subscription('acme')).stripe_id, 'sub_acme');
  await deliver(server, event('deleted', T0 + DAY, subscription('acme', { status: 'canceled', ended_at: T0 + DAY })));
  assert.equal((await server.subscription('acme')).stripe_id, 'sub_second');
  assert.equal((await server.get('/v1/stripe/problems')).total_count, 0);
});

test('the account is the customer until the metadata names one', async (t) => {
  const server = await start(t);
  await deliver(server, event('created', T0, subscription('acme', { metadata: {} })));
  assert.equal((await server.check('cus_acme', 'export_csv')).allowed, true);
  await deliver(server, event('updated', T0 + 5, subscription('acme')));
  assert.equal((await server.check('cus_acme', 'export_csv')).allowed, false);
  assert.equal((await server.check('acme', 'export_csv')).allowed, true);
});

test('an event that is unsigned, altered, old or unreadable is refused', async (t) => {
  const server = await start(t);
  const created = event('created', T0, subscription('acme'));
  await server.refused(400, 'invalid_signature', 'POST', '/v1/stripe/webhook', created);
  for (const options of [
    { secret: 'whsec_wrong' },
    { timestamp: Math.floor(Date.now() / 1000) - 301 },
    { payload: '{}' },
  ]) {
    assert.equal((await post(server, created, options)).body.code, 'invalid_signature');
  }
  assert.equal(
    (await post(server, event('created', T0, subscription('acme', { status: 'new' })))).body.field,
    'data.object.status',
  );
  assert.equal((await server.get('/v1/subscriptions?filter=all')).total_count, 0);
  assert.deepEqual(await deliver(server, event('charge.succeeded', T0, {})), { received: true });
});

test('`plangate import stripe` pages through all, reports problems, and is safe to repeat', async (t) => {
  const all = range(130).map((index) =>
    subscription(`n${index}`, { legacy: index % 2 === 0, ...(index === 120 && { prices: { price_old: 1 } }) }),
  );
  const url = await listen(t, (request) => {
    const query = new URL(request.url, 'http://stripe').searchParams;
    if (request.headers.authorization !== 'Bearer sk_test' || query.get('status') !== 'all') return [401];
    const from = all.findIndex((it) => it.id === query.get('starting_after')) + 1;
    const to = from + Number(query.get('limit'));
    return [200, { data: all.slice(from, to), has_more: to < all.length }];
  });
  const server = await start(t, { PLANGATE_STRIPE_URL: url, PLANGATE_STRIPE_KEY: 'sk_test' });
  for (let run = 0; run < 2; run++) {
    const { code, stdout } = await server.cli(['import', 'stripe']);
    assert.equal(code, 3);
    assert.match(stdout, /sub_n120 .*unmapped_price.*price_old.*\nRead 130 subscriptions from Stripe. Problems: 1/);
    assert.equal((await server.get('/v1/subscriptions')).total_count, 129);
  }
});

test('an abandoned checkout and an unmapped price give the same access in either order', async (t) => {
  const server = await start(t);
  const stories = {
    checkout: (name) => [
      event('created', T0, subscription(name, { id: `sub_left_${name}`, status: 'incomplete' })),
      event('created', T0 + 60, subscription(name)),
    ],
    price: (name) => [
      event('created', T0, subscription(name)),
      event('updated', T0 + 60, subscription(name, { prices: { price_new: 1 } })),
    ],
  };
  for (const [name, story] of Object.entries(stories)) {
    await deliver(server, ...story(`${name}1`), ...story(`${name}2`).reverse());
    for (const id of [`${name}1`, `${name}2`]) assert.equal((await server.check(id, 'export_csv')).allowed, true, id);
  }
  const problems = (await server.get('/v1/stripe/problems')).entries.map((it) => `${it.stripe_id} ${it.code}`);
  assert.deepEqual(problems.sort(), [
    'sub_left_checkout1 second_subscription',
    'sub_left_checkout2 second_subscription',
    'sub_price1 unmapped_price',
    'sub_price2 unmapped_price',
  ]);
});

test('an event with no metadata leaves a subscription on the account that an import gave it', async (t) => {
  const server = await start(t);
  await server.ok(
    'POST',
    '/v1/imports/subscriptions',
    'account,plan,collection,stripe_id\nacme,basic,mirror,sub_acme\n',
  );
  await deliver(server, event('updated', T0, subscription('acme', { metadata: {} })));
  assert.equal((await server.subscription('acme')).plan_code, 'pro');
});

test("a refused event leaves the account's own overdue renewal whole", async (t) => {
  const server = await start(t, { PLANGATE_NO_WORKER: '1' });
  await server.subscribe('acme', 'basic', { collection: 'invoice' });
  await server.post(`/v1/invoices/${(await server.invoices('acme'))[0].id}/pay`);
  await server.sql("UPDATE instance SET dev_now = dev_now + interval '32 days'");
  assert.equal((await deliver(server, event('created', T0, subscription('acme')))).problem.code, 'second_subscription');
  await server.act('acme', 'cancel');
  assert.equal((await server.invoices('acme')).length, 2);
});
