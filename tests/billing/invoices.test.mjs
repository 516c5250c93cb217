import assert from 'node:assert/strict';
import { test } from 'node:test';
import { A, inParallel, range, startServer } from '../support/server.mjs';
import { at, like, openShop } from './shop.mjs';

test('numbers have no gaps, across servers and transactions that roll back', async (t) => {
  const shop = await openShop(t, { settings: { collection: 'invoice' }, expectErrors: true });
  const servers = [shop, await startServer(t, { databaseUrl: shop.databaseUrl, expectErrors: true })];
  // The subscription is written after its invoice has taken a number.
  await shop.sql("ALTER TABLE subscriptions ADD CHECK (account_id NOT LIKE '%3')");
  const statuses = await inParallel(range(30), 6, async (n) => {
    return (await servers[n % 2].send('POST', A(`a${n}`, '/subscription'), { plan: 'pro' })).status;
  });
  assert.deepEqual(
    statuses,
    range(30).map((n) => (n % 10 === 3 ? 500 : 201)),
  );
  const numbers = (await shop.sql('SELECT number::int FROM invoices ORDER BY 1')).map((it) => it.number);
  assert.deepEqual(
    numbers,
    range(27).map((n) => n + 1),
  );
});

test('pay and void each end dunning, and an invoice is settled once', async (t) => {
  const shop = await openShop(t);
  for (const account of ['wired', 'forgiven']) {
    await shop.join(account, 'pro');
    await shop.card(account, 'decline');
  }
  await shop.to('05-02');
  const path = async (account, verb) => `/v1/invoices/${(await shop.invoices(account))[1].id}/${verb}`;
  await shop.refused(402, 'payment_failed', 'POST', await path('wired', 'pay'), {});
  assert.deepEqual(
    ...like(await shop.settle('wired', 1, 'pay', { out_of_band: true }), { status: 'paid', paid_at: at('05-02') }),
  );
  assert.equal((await shop.settle('forgiven', 1, 'void')).status, 'void');
  await shop.to('05-20');
  for (const [account, status] of Object.entries({ wired: 'paid', forgiven: 'void' })) {
    assert.equal(await shop.status(account), 'active');
    for (const verb of ['pay', 'void']) {
      const { detail } = await shop.refused(409, 'invalid_transition', 'POST', await path(account, verb), {});
      assert.match(detail, new RegExp(`is ${status}`));
    }
  }
  for (const id of [crypto.randomUUID(), 'seven']) {
    await shop.refused(404, 'invoice_not_found', 'POST', `/v1/invoices/${id}/pay`, {});
  }
});

test('under invoice, the subscription recovers only when nothing is overdue', async (t) => {
  const shop = await openShop(t, { settings: { collection: 'invoice', invoice_due_days: 1 } });
  await shop.join('acme', 'daily');
  await shop.to('04-03T12:00');
  await shop.settle('acme', 0, 'pay');
  assert.deepEqual(...like(await shop.last('acme'), { status: 'past_due', grace_period_end: at('04-05') }));
  await shop.settle('acme', 1, 'pay', { out_of_band: false });
  assert.deepEqual(
    [await shop.status('acme'), await shop.books('acme')],
    ['active', ['1.00 paid', '1.00 paid', '1.00 open']],
  );
  await shop.to('04-04');
  assert.equal((await shop.last('acme')).past_due_since, at('04-04'));
});

test('voiding an invoice gives back the credit that it took', async (t) => {
  const shop = await openShop(t);
  await shop.join('acme', 'pro');
  await shop.act('acme', 'change', { plan: 'basic' });
  await shop.card('acme', 'decline');
  await shop.refuses(402, 'payment_failed', 'acme', 'change', { plan: 'yearly' });
  assert.equal(await shop.credit('acme'), '0.00');
  await shop.settle('acme', -1, 'void');
  assert.equal(await shop.credit('acme'), '20.00');
});

test('what is owed stays open after a cancellation, and is not charged unasked', async (t) => {
  const shop = await openShop(t);
  await shop.join('acme', 'pro');
  await shop.card('acme', 'decline');
  await shop.to('05-01');
  await shop.act('acme', 'cancel');
  await shop.join('acme', 'basic');
  await shop.to('05-20');
  assert.deepEqual(await shop.books('acme'), ['30.00 paid', '30.00 open', '10.00 paid']);
  assert.equal((await shop.settle('acme', 1, 'pay')).status, 'paid');
  assert.equal((await shop.last('acme')).plan_code, 'basic');
});
