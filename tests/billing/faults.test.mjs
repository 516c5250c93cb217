// Faults that users of other billing systems have met.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { A, range, startServer } from '../support/server.mjs';
import { at, like, openShop } from './shop.mjs';

test('anchored on 31 May, periods end on 30 June and then 31 July', async (t) => {
  const shop = await openShop(t, { now: '05-31' });
  await shop.join('acme', 'pro');
  await shop.to('08-01');
  assert.deepEqual(await shop.periods('acme'), [
    [at('05-31'), at('06-30')],
    [at('06-30'), at('07-31')],
    [at('07-31'), at('08-31')],
  ]);
});

test('a renewal around midnight is invoiced once, whoever gets to it', async (t) => {
  const shop = await openShop(t, { now: '04-01T23:59:59.999' });
  const other = await startServer(t, { databaseUrl: shop.databaseUrl });
  await shop.join('acme', 'pro');
  await shop.to('05-01T23:59:59.998');
  assert.deepEqual(await shop.books('acme'), ['30.00 paid']);
  for (const instant of ['05-01T23:59:59.999', '05-02', '05-02T00:00:00.001']) {
    await shop.skipTo(instant);
    const writes = range(6).map((n) => [shop, other][n % 2].put(A('acme'), { name: `Acme ${n}` }));
    await Promise.all([...writes, shop.to(instant), other.clock(at(instant))]);
    assert.deepEqual(await shop.books('acme'), ['30.00 paid', '30.00 paid']);
  }
  const copy = `INSERT INTO invoices SELECT (jsonb_populate_record(i, jsonb_build_object('id', gen_random_uuid(), 'number', 9))).*
    FROM invoices i WHERE number = 2`;
  await assert.rejects(shop.sql(copy), /invoices_one_per_period/);
});

test('when an upgrade is not paid the old plan stays, and voiding its invoice gives nothing', async (t) => {
  const shop = await openShop(t);
  await shop.join('acme', 'basic');
  await shop.card('acme', 'decline');
  const unchanged = async () => {
    assert.deepEqual(...like(await shop.last('acme'), { plan_code: 'basic', status: 'active' }));
    assert.deepEqual([await shop.access('acme'), await shop.access('acme', 'export')], [true, 'feature_not_included']);
  };
  await shop.refuses(402, 'payment_failed', 'acme', 'change', { plan: 'pro' });
  await shop.to('04-16');
  await unchanged();
  await shop.settle('acme', -1, 'void');
  await unchanged();
  assert.equal((await shop.last('acme')).pending_change, null);

  await shop.refuses(402, 'payment_failed', 'acme', 'change', { plan: 'pro' });
  await shop.card('acme', 'ok');
  await unchanged();
  await shop.settle('acme', -1, 'pay');
  assert.equal(await shop.access('acme', 'export'), true);
  assert.deepEqual(await shop.books('acme'), ['10.00 paid', '20.00 void', '10.00 paid']);
});

test('a scheduled downgrade applies before the renewal is priced', async (t) => {
  const shop = await openShop(t);
  await shop.join('acme', 'pro');
  await shop.act('acme', 'change', { plan: 'basic', when: 'period_end' });
  await shop.to('05-01', -1);
  assert.equal(await shop.access('acme', 'export'), true);
  await shop.to('05-01');
  assert.equal(await shop.access('acme', 'export'), 'feature_not_included');
  assert.deepEqual(await shop.books('acme'), ['30.00 paid', '10.00 paid']);
});

test('extending a trial moves the anchor with it', async (t) => {
  const shop = await openShop(t);
  await shop.join('acme', 'trial');
  await shop.act('acme', 'trial', { trial_end: at('04-22T09:30') });
  await shop.to('05-23');
  assert.deepEqual(await shop.periods('acme'), [
    [at('04-22T09:30'), at('05-22T09:30')],
    [at('05-22T09:30'), at('06-22T09:30')],
  ]);
});

test('the first period after a trial is billed, however the trial ends', async (t) => {
  const shop = await openShop(t);
  for (const account of ['waits', 'activates', 'shortens']) await shop.join(account, 'trial');
  await shop.to('04-05');
  await shop.act('activates', 'activate');
  await shop.act('shortens', 'trial', { trial_end: at('04-05') });
  await shop.to('04-15', -1);
  assert.deepEqual(await shop.books('waits'), []);
  await shop.to('04-15');
  for (const [account, day] of Object.entries({ waits: '15', activates: '05', shortens: '05' })) {
    assert.deepEqual(await shop.books(account), ['30.00 paid']);
    assert.deepEqual(await shop.periods(account), [[at(`04-${day}`), at(`05-${day}`)]]);
  }
});

test('a cancellation at period end keeps the paid time, and then ends', async (t) => {
  const shop = await openShop(t);
  const collections = ['external', 'charge', 'invoice'];
  for (const collection of collections) {
    await shop.join(collection, 'pro', { collection });
    assert.equal((await shop.act(collection, 'cancel', { at_period_end: true })).canceling, true);
  }
  await shop.settle('invoice', 0, 'pay');
  await shop.to('05-01', -1);
  for (const account of collections) assert.equal(await shop.access(account), true);
  await shop.to('05-01');
  for (const account of collections) {
    assert.equal(await shop.access(account), 'canceled');
    const ended = { status: 'canceled', canceled_at: at('04-01'), ended_at: at('05-01') };
    assert.deepEqual(...like(await shop.last(account), ended));
    assert.deepEqual(await shop.books(account), account === 'external' ? [] : ['30.00 paid']);
  }
});

test('resume does not bring a canceled subscription back', async (t) => {
  const shop = await openShop(t);
  await shop.join('acme', 'pro');
  await shop.act('acme', 'pause');
  await shop.act('acme', 'cancel');
  assert.match((await shop.refuses(409, 'invalid_transition', 'acme', 'resume')).detail, /canceled/);
  assert.equal(await shop.access('acme'), 'canceled');
});

test('past due is not active, in the list, the record and the snapshot alike', async (t) => {
  const shop = await openShop(t);
  await shop.join('acme', 'pro');
  await shop.card('acme', 'decline');
  await shop.to('05-01');
  const count = async (query) => (await shop.get(`/v1/subscriptions${query}`)).total_count;
  assert.deepEqual(
    [await count(''), await count('?filter=active'), await count('?filter=past_due,entitled')],
    [0, 0, 1],
  );
  assert.deepEqual(...like(await shop.subscription('acme'), { active: false, past_due: true, entitled: true }));
  const offline = (await shop.snapshot('acme')).account('acme').at(Date.parse(at('05-01')));
  assert.deepEqual(...like(offline.subscription(), { active: false, pastDue: true, entitled: true }));
});
