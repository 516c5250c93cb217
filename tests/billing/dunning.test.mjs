import assert from 'node:assert/strict';
import { test } from 'node:test';
import { A } from '../support/server.mjs';
import { at, like, openShop } from './shop.mjs';

/** A customer whose card will be declined at the next renewal: on 1 May, for a monthly plan. */
async function failing(t, settings, plan = 'pro') {
  const shop = await openShop(t, { settings });
  await shop.join('acme', plan);
  await shop.card('acme', 'decline');
  return Object.assign(shop, { attempts: () => shop.times('acme', 'invoice.payment_failed') });
}

test('by default there are four attempts a day apart, with access until the last', async (t) => {
  const shop = await failing(t);
  await shop.to('05-04', -1);
  const dunning = {
    status: 'past_due',
    renewal_attempts: 3,
    past_due_since: at('05-01'),
    grace_period_end: at('05-04'),
    next_attempt_at: at('05-04'),
  };
  assert.deepEqual(...like(await shop.last('acme'), dunning));
  assert.equal(await shop.access('acme'), true);
  await shop.to('05-04');
  assert.equal(await shop.access('acme'), 'payment_overdue');
  await shop.to('07-01');
  assert.deepEqual(await shop.attempts(), [at('05-01'), at('05-02'), at('05-03'), at('05-04')]);
  const ended = { status: 'canceled', ended_at: at('05-04'), dunning_sweep_attempted_at: at('05-04') };
  assert.deepEqual(...like(await shop.last('acme'), ended));
  assert.deepEqual(await shop.books('acme'), ['30.00 paid', '30.00 uncollectible']);
});

for (const [settings, attempts, end] of [
  [{ max_attempts: 2, grace_days: 10 }, ['05-01', '05-02'], '05-02'],
  [{ max_attempts: 1 }, ['05-01'], '05-01'],
  [{ grace_days: 0 }, ['05-01'], '05-01'],
  [{ retry_hours: 30 }, ['05-01', '05-02T06:00', '05-03T12:00'], '05-04'],
]) {
  test(`dunning ends at the last attempt or the grace end: ${JSON.stringify(settings)}`, async (t) => {
    const shop = await failing(t, settings);
    await shop.to('06-01');
    assert.deepEqual(
      [await shop.attempts(), (await shop.last('acme')).ended_at],
      [attempts.map((it) => at(it)), at(end)],
    );
  });
}

test('past_due_access = false stops access at the first failure, and a payment brings it back', async (t) => {
  const shop = await failing(t, { past_due_access: false });
  await shop.to('05-01');
  assert.deepEqual([await shop.status('acme'), await shop.access('acme')], ['past_due', 'payment_overdue']);
  await shop.card('acme', 'ok');
  assert.equal(await shop.access('acme'), true);
});

test('a new method is tried at once and uses up no attempt, and recovery keeps the period', async (t) => {
  const shop = await failing(t);
  await shop.to('05-01T10:00');
  for (let tries = 0; tries < 4; tries++) await shop.card('acme', 'decline');
  assert.equal((await shop.attempts()).length, 5);
  assert.deepEqual(...like(await shop.last('acme'), { renewal_attempts: 1, next_attempt_at: at('05-02') }));
  await shop.card('acme', 'ok');
  const recovered = { status: 'active', renewal_attempts: 0, grace_period_end: null, current_period_end: at('06-01') };
  assert.deepEqual(...like(await shop.last('acme'), recovered));
  await shop.to('05-10');
  assert.deepEqual(await shop.books('acme'), ['30.00 paid', '30.00 paid']);
});

test('the grace end is fixed at the first failure, whatever the catalog says later', async (t) => {
  const shop = await failing(t);
  await shop.to('05-01');
  const changed = await shop.get('/v1/catalog');
  await shop.apply({ ...changed, settings: { ...changed.settings, grace_days: 30, max_attempts: 30 } });
  await shop.to('05-10');
  assert.equal((await shop.last('acme')).ended_at, at('05-04'));
});

test('unpaid has no access and no new invoices, and paying late starts a new period', async (t) => {
  const shop = await failing(t, { dunning_ends_in: 'unpaid' });
  await shop.to('08-10');
  assert.deepEqual([await shop.status('acme'), await shop.access('acme')], ['unpaid', 'payment_overdue']);
  assert.deepEqual([await shop.books('acme'), (await shop.attempts()).length], [['30.00 paid', '30.00 open'], 4]);
  await shop.card('acme', 'ok');
  await shop.to('08-10');
  assert.deepEqual([await shop.access('acme'), await shop.books('acme')], [true, Array(3).fill('30.00 paid')]);
  assert.deepEqual((await shop.periods('acme'))[2], [at('08-10'), at('09-10')]);
});

test('a method that works clears all the arrears, also those that were declined before', async (t) => {
  const shop = await failing(t, { dunning_ends_in: 'unpaid' }, 'daily');
  await shop.to('04-05T12:00');
  assert.equal(await shop.status('acme'), 'unpaid');
  await shop.refused(402, 'payment_failed', 'POST', `/v1/invoices/${(await shop.invoices('acme'))[2].id}/pay`, {});
  await shop.card('acme', 'ok');
  await shop.to('04-05T12:00');
  assert.deepEqual([await shop.access('acme'), await shop.books('acme')], [true, Array(5).fill('1.00 paid')]);
});

test('an outage of the provider is no decline', async (t) => {
  const shop = await failing(t);
  await shop.card('acme', 'timeout');
  await shop.to('05-20');
  assert.deepEqual(...like(await shop.last('acme'), { status: 'active', renewal_attempts: 0, entitled: true }));
  const { id } = (await shop.invoices('acme'))[1];
  await shop.refused(409, 'payment_pending', 'POST', `/v1/invoices/${id}/pay`, {});
  await shop.refused(409, 'payment_pending', 'POST', `/v1/invoices/${id}/void`, {});
  await shop.card('acme', 'ok');
  await shop.to('05-20');
  assert.deepEqual([await shop.books('acme'), await shop.attempts()], [['30.00 paid', '30.00 paid'], []]);
});

test('dunning does not end while a charge has no outcome, and the grace is not stretched', async (t) => {
  const shop = await failing(t);
  await shop.to('05-01');
  await shop.card('acme', 'timeout');
  await shop.to('05-20');
  assert.deepEqual([await shop.status('acme'), await shop.access('acme')], ['past_due', 'payment_overdue']);
  assert.equal((await shop.get('/v1/subscriptions?filter=dunning_sweep_candidates')).total_count, 1);
  assert.equal((await shop.get('/v1/subscriptions?filter=dunning_sweep_candidates(19)')).total_count, 0);
  await shop.card('acme', 'ok');
  await shop.to('05-20');
  assert.equal(await shop.access('acme'), true);
});

test('a renewal with no payment method is a decline', async (t) => {
  const shop = await failing(t);
  await shop.put(A('acme'), { payment_method: null });
  await shop.to('05-01');
  assert.equal(await shop.status('acme'), 'past_due');
  assert.equal((await shop.invoices('acme'))[1].last_payment_error, 'no_payment_method');
});

test('a first payment that fails gives no access and leaves no debt', async (t) => {
  const shop = await openShop(t);
  const refusal = async () => (await shop.refuses(402, 'payment_failed', 'acme', '', { plan: 'pro' })).decline_code;
  assert.equal(await refusal(), 'no_payment_method');
  await shop.card('acme', 'decline');
  assert.equal(await refusal(), 'card_declined');
  assert.equal(await shop.access('acme'), 'payment_overdue');
  await shop.join('acme', 'pro');
  assert.deepEqual(await shop.books('acme'), ['30.00 void', '30.00 paid']);
});

test('a first payment that outlasts its period pays for one that starts when it is in', async (t) => {
  const shop = await openShop(t);
  await shop.card('acme', 'timeout');
  assert.equal((await shop.send('POST', A('acme', '/subscription'), { plan: 'daily' })).status, 202);
  await shop.to('04-05');
  assert.equal(await shop.access('acme'), 'payment_overdue');
  await shop.card('acme', 'ok');
  await shop.to('04-05');
  assert.deepEqual(await shop.books('acme'), ['1.00 paid']);
  assert.deepEqual(...like(await shop.last('acme'), { entitled: true, current_period_end: at('04-06') }));
});

test('under invoice, a subscription is past due after invoice_due_days, and ends after the grace', async (t) => {
  const shop = await openShop(t, { settings: { collection: 'invoice' } });
  for (const account of ['prompt', 'late', 'never']) await shop.join(account, 'pro');
  await shop.to('04-15', -1);
  assert.equal(await shop.status('late'), 'active');
  await shop.settle('prompt', 0, 'pay');
  await shop.to('04-18', -1);
  assert.deepEqual(...like(await shop.last('late'), { past_due_since: at('04-15'), entitled: true }));
  await shop.settle('late', 0, 'pay');
  await shop.to('05-01');
  assert.deepEqual(await shop.times('prompt', 'subscription.past_due'), []);
  assert.deepEqual([await shop.status('late'), await shop.books('late')], ['active', ['30.00 paid', '30.00 open']]);
  assert.deepEqual(
    [(await shop.last('never')).ended_at, await shop.books('never')],
    [at('04-18'), ['30.00 uncollectible']],
  );
  await shop.settle('never', 0, 'pay');
  assert.equal(await shop.access('never'), 'payment_overdue', 'paying an old debt revives nothing');
});
