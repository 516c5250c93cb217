import assert from 'node:assert/strict';
import { test } from 'node:test';
import { A, range } from '../support/server.mjs';
import { DAY, at, like, openShop } from './shop.mjs';

const REQUESTS = {
  cancel: ['cancel', {}],
  keep: ['keep', {}],
  pause: ['pause', {}],
  resume: ['resume', {}],
  trial: ['trial', { trial_end: at('05-20') }],
  activate: ['activate', {}],
  'past-due': ['past-due', {}],
  change: ['change', { plan: 'basic' }],
  schedule: ['change', { plan: 'basic', when: 'period_end' }],
};

/** The status that each allowed action leads to. Every other is refused. */
const stays = (status, ...names) => Object.fromEntries(names.map((name) => [name, status]));
const live = (status, more) => ({ cancel: 'canceled', ...stays(status, 'keep', 'schedule'), ...more });
const invoiced = {
  trialing: live('trialing', { ...stays('trialing', 'trial', 'change'), activate: 'active' }),
  active: live('active', { ...stays('active', 'activate', 'change'), pause: 'paused' }),
  past_due: live('past_due'),
  unpaid: live('unpaid'),
  paused: live('paused', { resume: 'active' }),
  canceled: {},
};
const TABLES = {
  invoice: invoiced,
  charge: { ...invoiced, incomplete: { cancel: 'incomplete_expired' }, incomplete_expired: {} },
  external: {
    ...invoiced,
    active: { ...invoiced.active, 'past-due': 'past_due' },
    past_due: live('past_due', { ...stays('past_due', 'past-due', 'change'), activate: 'active' }),
    unpaid: live('unpaid', { change: 'unpaid', activate: 'active' }),
  },
};

/** Brings each account to its status by 5 April. */
async function arrange(shop, collection, accounts) {
  const each = (statuses, work) => Promise.all(accounts.filter((it) => statuses.includes(it.status)).map(work));
  const fail = async ({ account }) => {
    if (collection !== 'charge') await shop.subscribe(account, 'pro', { collection });
    if (collection === 'external') await shop.act(account, 'past-due');
    if (collection !== 'charge') return;
    await shop.card(account, 'decline');
    await shop.subscribe(account, 'trial');
    await shop.act(account, 'activate');
  };
  await each(['unpaid'], fail);
  await shop.to('04-03');
  await each(['past_due'], fail);
  await shop.to('04-05');
  await each(['trialing'], ({ account }) => shop.join(account, 'trial', { collection }));
  await each(['active', 'paused', 'canceled'], ({ account }) => shop.join(account, 'pro', { collection }));
  await each(['paused'], ({ account }) => shop.act(account, 'pause'));
  await each(['incomplete', 'incomplete_expired'], async ({ account, status }) => {
    await shop.card(account, status === 'incomplete' ? 'timeout' : 'decline');
    await shop.send('POST', A(account, '/subscription'), { plan: 'pro' });
  });
  await each(['canceled'], ({ account }) => shop.act(account, 'cancel'));
}

for (const [collection, table] of Object.entries(TABLES)) {
  test(`every action in every status, under ${collection}`, async (t) => {
    const shop = await openShop(t, { settings: { dunning_ends_in: 'unpaid', invoice_due_days: 1 } });
    // Refusals change nothing, so those of one status share an account.
    const accounts = Object.entries(table).flatMap(([status, allowed]) =>
      ['refused', ...Object.keys(allowed)].map((name) => ({ status, name, account: `${status}.${name}` })),
    );
    await arrange(shop, collection, accounts);
    for (const { status, name, account } of accounts) {
      assert.equal(await shop.status(account), status, account);
      if (name !== 'refused') {
        assert.equal((await shop.act(account, ...REQUESTS[name])).status, table[status][name], account);
        continue;
      }
      const state = () => Promise.all([shop.last(account), shop.invoices(account), shop.events({ account })]);
      const before = await state();
      for (const [action, body] of Object.entries(REQUESTS).flatMap(([it, request]) =>
        table[status][it] ? [] : [request],
      )) {
        if (before[0].canceled && ['cancel', 'change'].includes(action)) {
          await shop.refuses(404, 'no_active_subscription', account, action, body);
        } else {
          const { detail } = await shop.refuses(409, 'invalid_transition', account, action, body);
          assert.match(detail, new RegExp(`that is ${status}\\b`));
        }
      }
      assert.deepEqual(await state(), before);
    }
  });
}

test('a trial converts or ends by its collection, its price and the payment method', async (t) => {
  const shop = await openShop(t);
  await shop.subscribe('external', 'trial', { collection: 'external' });
  await shop.subscribe('activated', 'trial', { collection: 'external' });
  await shop.subscribe('invoiced', 'trial', { collection: 'invoice' });
  await shop.subscribe('gratis', 'free', { trial_days: 14 });
  await shop.subscribe('cardless', 'trial');
  await shop.refuses(402, 'payment_failed', 'cardless', 'activate');
  await shop.subscribe('added', 'trial');
  await shop.card('added', 'ok');
  await shop.join('removed', 'trial');
  await shop.put(A('removed'), { payment_method: null });
  await shop.act('activated', 'activate');
  await shop.to('04-15', -1);
  assert.equal(await shop.access('cardless'), true);
  await shop.to('04-15');
  for (const account of ['external', 'cardless', 'removed']) {
    assert.deepEqual([await shop.access(account), await shop.books(account)], ['trial_ended', []]);
  }
  const converted = { activated: [], gratis: [], invoiced: ['30.00 open'], added: ['30.00 paid'] };
  for (const [account, books] of Object.entries(converted)) {
    assert.deepEqual([await shop.status(account), await shop.books(account)], ['active', books]);
  }
});

test('under external, periods roll on with no invoice until the host says otherwise', async (t) => {
  const shop = await openShop(t, { settings: { collection: 'external' } });
  await shop.subscribe('acme', 'deal');
  await shop.act('acme', 'activate', { period_end: at('04-20') });
  await shop.to('07-01');
  assert.deepEqual(...like(await shop.last('acme'), { current_period_start: at('06-20'), days_remaining: 19 }));
  await shop.act('acme', 'past-due');
  await shop.to('07-03');
  assert.equal((await shop.act('acme', 'past-due')).grace_period_end, at('07-04'));
  assert.deepEqual(...like(await shop.act('acme', 'activate'), { status: 'active', grace_period_end: null }));
  await shop.act('acme', 'past-due');
  await shop.to('07-06');
  assert.deepEqual([await shop.access('acme'), await shop.books('acme')], ['payment_overdue', []]);
});

test('a pause stops access and billing, and resuming gives back the paid time', async (t) => {
  const shop = await openShop(t);
  await shop.join('acme', 'pro');
  await shop.use('acme', 'calls', 400);
  await shop.to('04-21');
  await shop.act('acme', 'pause');
  await shop.to('08-01');
  assert.deepEqual([await shop.access('acme'), (await shop.last('acme')).days_remaining], ['paused', 10]);
  assert.equal((await shop.act('acme', 'resume')).current_period_end, at('08-01', 10 * DAY));
  assert.deepEqual([await shop.access('acme'), await shop.books('acme')], [true, ['30.00 paid']]);
  assert.equal((await shop.check('acme', 'calls')).used, 400, 'the same paid period has the same quota');
  await shop.to('08-11');
  assert.deepEqual((await shop.periods('acme'))[1], [at('08-11'), at('09-11')]);
});

test('an invoice that fell due during a pause has its grace from the resumption', async (t) => {
  const shop = await openShop(t);
  await shop.subscribe('acme', 'pro', { collection: 'invoice' });
  await shop.act('acme', 'pause');
  await shop.to('06-01');
  const expected = { status: 'past_due', grace_period_end: at('06-04'), entitled: true };
  assert.deepEqual(...like(await shop.act('acme', 'resume'), expected));
});

test('keep takes back a cancellation first, and then a scheduled change', async (t) => {
  const shop = await openShop(t);
  await shop.join('acme', 'pro');
  await shop.act('acme', 'change', { plan: 'basic', when: 'period_end' });
  await shop.act('acme', 'cancel', { at_period_end: true });
  const kept = await shop.act('acme', 'keep');
  assert.deepEqual([kept.canceling, kept.canceled_at, kept.scheduled_change.plan_code], [false, null, 'basic']);
  await shop.act('acme', 'keep');
  await shop.to('05-01');
  assert.deepEqual(await shop.books('acme'), ['30.00 paid', '30.00 paid']);
});

test('of many requests to subscribe at once, one wins and is charged', async (t) => {
  const shop = await openShop(t);
  await shop.card('acme', 'ok');
  const replies = await Promise.all(range(6).map(() => shop.send('POST', A('acme', '/subscription'), { plan: 'pro' })));
  assert.deepEqual(replies.map((it) => it.status).sort(), [201, 409, 409, 409, 409, 409]);
  assert.deepEqual(await shop.books('acme'), ['30.00 paid']);
  await shop.refuses(404, 'plan_not_found', 'acme', '', { plan: 'gold' });
});

test('a bad argument is refused by name', async (t) => {
  const shop = await openShop(t);
  await shop.join('acme', 'trial');
  for (const [account, action, body, field] of [
    ['acme', 'trial', { trial_end: at('04-01', -1) }, 'trial_end'],
    ['acme', 'trial', { trial_end: at('2200-01-01') }, 'trial_end'],
    ['acme', 'activate', { period_end: at('06-01') }, 'period_end'],
    ['acme', 'change', { quantity: 0 }, 'quantity'],
    ['acme', 'change', { price: '1.005' }, 'price'],
    ['acme', 'change', { addons: { desk: 1 } }, 'addons.desk'],
    ['other', '', { plan: 'deal' }, 'price'],
    ['other', '', { plan: 'pro', collection: 'mirror' }, 'collection'],
  ]) {
    assert.equal((await shop.refuses(422, 'invalid_request', account, action, body)).field, field);
  }
});
