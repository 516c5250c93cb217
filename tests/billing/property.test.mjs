// Random actions, payment results and clock moves. SEEDS=10-40 runs other seeds than the usual ones.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { A, range, seeded } from '../support/server.mjs';
import { DAY, HOUR, at, catalog, cents, openShop, sum } from './shop.mjs';

const STEPS = 100;
const ACCOUNTS = ['external', 'charge', 'invoice'];
const FEATURES = ['app', 'export', 'calls', 'seats', 'mails'];
const PLANS = ['free', 'basic', 'pro', 'pro', 'trial', 'yearly', 'weekly'];
const OFFLINE =
  'entitled active trialing past_due paused canceled canceling renewal_due should_renew grace_period_expired'.split(
    ' ',
  );
const PREDICATES = [...OFFLINE, 'dunning_sweep_candidates'];
const TIMES = [
  'trial_end',
  'current_period_start',
  'current_period_end',
  'canceled_at',
  'ended_at',
  'grace_period_end',
];

const camel = (name) => name.replace(/_(.)/g, (_, letter) => letter.toUpperCase());
const millis = (time) => time && Date.parse(time);
const iso = (time) => new Date(time).toISOString();

function randomCatalog({ pick }) {
  const made = catalog({
    default_plan: pick([undefined, 'free']),
    grace_days: pick([0, 3, 10]),
    past_due_access: pick([true, true, false]),
    max_attempts: pick([1, 4, 9]),
    retry_hours: pick([24, 50]),
    dunning_ends_in: pick(['canceled', 'unpaid']),
    invoice_due_days: pick([0, 14, 45]),
  });
  made.features.mails = { type: 'limit', reset: pick(['hour', 'day', 'week', 'month']), soft: pick([true, false]) };
  made.plans.weekly = { ...made.plans.basic, price: '3.33', interval: 'week' };
  for (const [index, plan] of Object.values(made.plans).entries())
    plan.features = { ...plan.features, mails: 5 + index };
  return made;
}

/** A request for the account, which the server may well refuse. */
async function randomRequest(shop, random, account, now) {
  const { pick, int } = random;
  const ahead = () => iso(now + 1 + int(40 * DAY));
  const perhaps = (value) => pick([undefined, value]);
  const post = (path, body = {}) => ['POST', A(account, path), body];
  const terms = () => ({ quantity: perhaps(1 + int(3)), addons: perhaps({ extra: int(3) }) });
  const card = () => {
    const token = pick(['ok', 'ok', 'ok', 'ok', 'decline', 'decline', 'timeout', null]);
    return ['PUT', A(account), { payment_method: token && { provider: 'test', token } }];
  };
  const last = await shop.last(account);
  const owed = (await shop.invoices(account)).filter((it) => it.status === 'open');
  if ((last?.canceled ?? true) && random() < 0.7) {
    if (account === 'charge' && random() < 0.3) return card();
    return post('/subscription', { plan: pick(PLANS), collection: account, ...terms() });
  }
  if (last?.paused && random() < 0.4) return post('/subscription/resume');
  if (owed.length && random() < 0.3) {
    const [verb, body] = pick([
      ['void', {}],
      ['pay', { out_of_band: true }],
      ['pay', {}],
      ['pay', { out_of_band: false }],
    ]);
    return ['POST', `/v1/invoices/${pick(owed).id}/${verb}`, body];
  }
  if (account === 'charge' && random() < 0.25) return card();
  const limit = pick(['calls', 'seats', 'mails']);
  const change = () =>
    post('/subscription/change', { plan: pick([undefined, ...PLANS]), when: perhaps('period_end'), ...terms() });
  const use = () => post('/usage', { feature: limit, amount: pick([0.5, 3, 8, 120]), mode: perhaps('record') });
  return pick([
    ...Array(4).fill(change),
    ...Array(4).fill(use),
    card,
    () => post('/subscription/cancel', { at_period_end: random() < 0.75 }),
    () => post('/subscription/keep'),
    () => post('/subscription/pause'),
    () => post('/subscription/past-due'),
    () => post('/subscription/activate', { period_end: account === 'external' ? perhaps(ahead()) : undefined }),
    () => post('/subscription/trial', { trial_end: ahead() }),
    () => post('/credits', { feature: limit, amount: 1 + int(20), expires_at: perhaps(ahead()) }),
    () => ['PUT', A(account, `/overrides/${limit}`), { value: pick([0, 7, 'unlimited']), expires_at: ahead() }],
    () => ['PUT', A(account, '/overrides/export'), { value: random() < 0.5, expires_at: ahead() }],
  ])();
}

/** Often an instant at which something happens, or the millisecond before it. */
function randomInstant({ pick, int }, now, edges) {
  const coming = edges.filter((edge) => now < edge && edge < now + 45 * DAY);
  if (coming.length && int(3)) return pick(coming) - int(2);
  return now + 1 + int(pick([HOUR, 3 * DAY, 35 * DAY]));
}

async function checkFilters(shop, all, random) {
  const pair = [random.pick(PREDICATES), random.pick(PREDICATES)];
  const check = async (names) => {
    const { entries, total_count } = await shop.get(`/v1/subscriptions?per_page=1000&filter=${names}`);
    const expected = all.filter((it) => names.every((name) => it[name])).map((it) => it.id);
    assert.deepEqual([entries.map((it) => it.id), total_count], [expected, expected.length], `filter ${names}`);
  };
  await Promise.all([...PREDICATES.map((name) => [name]), pair].map(check));
}

async function checkInvoices(shop, all) {
  const invoices = (await Promise.all(ACCOUNTS.map(shop.invoices))).flat().sort((a, b) => a.number - b.number);
  assert.deepEqual(
    invoices.map((it) => it.number),
    range(invoices.length).map((n) => n + 1),
  );
  for (const invoice of invoices) {
    const what = JSON.stringify(invoice);
    assert.notEqual(invoice.account_id, 'external');
    assert.equal(
      sum(invoice.lines, (it) => cents(it.amount)),
      cents(invoice.total),
      what,
    );
    assert.equal(
      sum(invoice.lines, (it) => (it.kind === 'credit_applied' ? -cents(it.amount) : 0)),
      cents(invoice.credit_applied),
      what,
    );
    assert.equal(invoice.paid_at !== null, invoice.status === 'paid', what);
    for (const line of invoice.kind === 'renewal' ? invoice.lines : []) {
      assert.equal(cents(line.amount), cents(line.unit_price) * line.quantity, what);
    }
  }
  for (const it of all.filter((it) => it.pending_change)) {
    assert.equal(invoices.find(({ id }) => id === it.pending_change.invoice_id).status, 'open');
  }
  return invoices;
}

/** Each period that the log says began has one invoice at its full price, and no other period has any. */
function checkPeriodsAreBilled(events, invoices) {
  const price = (it) => sum([it, ...it.addons], (item) => cents(item.price) * item.quantity);
  const begins = ({ type, before, after }) =>
    ({
      'subscription.created': !after?.trialing,
      'subscription.activated': before?.status === 'trialing',
      'subscription.renewed': true,
      'subscription.recovered': before?.current_period_start !== after?.current_period_start,
    })[type];
  const periods = events
    .filter(begins)
    .map((it) => it.after)
    .filter((it) => it.collection !== 'external' && price(it) > 0);
  const renewals = invoices.filter((it) => it.kind === 'renewal');
  assert.deepEqual(
    renewals
      .map((it) =>
        [it.subscription_id, it.period_start, it.period_end, cents(it.total) + cents(it.credit_applied)].join(),
      )
      .sort(),
    periods.map((it) => [it.id, it.current_period_start, it.current_period_end, price(it)].join()).sort(),
  );
}

async function checkPrediction(shop, offline, stored) {
  const amount = (it) => (it === 'unlimited' ? Infinity : it);
  const check = async (feature) => {
    const { limit, remaining, resets_at, upgrade_to, valid_until, ...rest } = await shop.check(offline.id, feature);
    const { validUntil, ...predicted } = offline.check(feature);
    const answer = {
      ...rest,
      limit: amount(limit),
      remaining: amount(remaining),
      resetsAt: millis(resets_at),
      upgradeTo: upgrade_to,
    };
    assert.deepEqual(predicted, answer, `${offline.id}: ${feature}`);
  };
  await Promise.all(FEATURES.map(check));
  const predicted = offline.subscription();
  if (!stored) return assert.equal(predicted, null);
  for (const name of [...OFFLINE, 'status', 'quantity', 'days_remaining']) {
    assert.equal(predicted[camel(name)], stored[name], `${offline.id}: ${name}`);
  }
  for (const name of TIMES) assert.equal(predicted[camel(name)], millis(stored[name]), `${offline.id}: ${name}`);
  assert.equal(predicted.plan, stored.plan_code);
}

const [from, to = from] = (process.env.SEEDS ?? '1-3').split('-').map(Number);
for (let seed = from; seed <= to; seed++) {
  test(`filters equal predicates, invoices add up and snapshots predict: seed ${seed}`, async (t) => {
    const random = seeded(seed);
    let now = Date.parse(at('01-31T13:00'));
    const shop = await openShop(t, { now: '01-31T13:00', catalog: randomCatalog(random) });
    await shop.card('charge', 'ok');
    const story = [];
    /** By account: the oldest snapshot that no action or payment result has followed. */
    const held = new Map();
    const events = [];
    let [all, invoices, predictions] = [[], [], 0];

    async function step() {
      if (random() < 0.35) {
        const views = [...held.values()].map((it) => it.view.at(now));
        const edges = views.flatMap((view) => FEATURES.map((feature) => view.check(feature).validUntil));
        now = randomInstant(random, now, [...edges, ...all.flatMap((it) => TIMES.map((name) => millis(it[name])))]);
        story.push(iso(now));
      } else {
        const account = random.pick(ACCOUNTS);
        const request = await randomRequest(shop, random, account, now);
        const { status, body, text } = await shop.send(...request);
        story.push(`${JSON.stringify(request)} ${status} ${body.code ?? ''}`);
        assert.ok(status < 500 && status !== 422, text);
        if (status < 300 || status === 402) held.delete(account);
      }
      await shop.clock(now);

      const fresh = (await shop.get(`/v1/events?limit=1000&cursor=${events.at(-1)?.id ?? 0}`)).entries;
      events.push(...fresh);
      // An invoice that credit paid needed no payment, and is predicted.
      const isPayment = (it) => it.type === 'invoice.payment_failed' || (it.type === 'invoice.paid' && it.before);
      for (const event of fresh.filter(isPayment)) held.delete(event.account_id);

      all = (await shop.get('/v1/subscriptions?filter=all&per_page=1000')).entries;
      await checkFilters(shop, all, random);
      invoices = await checkInvoices(shop, all);
      checkPeriodsAreBilled(events, invoices);
      for (const account of ACCOUNTS) {
        if (!(now < held.get(account)?.at + 360 * DAY)) {
          held.set(account, { at: now, view: (await shop.snapshot(account)).account(account) });
        }
        await checkPrediction(
          shop,
          held.get(account).view.at(now),
          all.find((it) => it.account_id === account),
        );
        predictions += held.get(account).at < now;
      }
    }

    for (const index of range(STEPS)) {
      await step().catch((error) => {
        t.diagnostic(`failed at step ${index}, after:\n${story.join('\n')}`);
        throw error;
      });
    }
    t.diagnostic(`${predictions} predictions, ${invoices.length} invoices, ${all.length} subscriptions`);
    assert.ok(predictions >= STEPS / 2 && invoices.length > 0, 'the run showed too little');
  });
}
