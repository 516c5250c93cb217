import * as n from '../notation.mjs';

const { ask, at, before, check, given, noSubscription, sub, terms, yes } = n;
const is = (fields) => ask('subscription', null, fields);
const open = (until) => check('export_csv', yes('pro', { until }));
const locked = (cause, until) => check('export_csv', noSubscription({ cause, until, upgrade_to: 'pro' }));

const trial = { status: 'trialing', period: ['2026-03-01', '2026-03-15'], trial_end: '2026-03-15' };
const overdue = { status: 'past_due', past_due_since: '2026-03-09', grace_end: '2026-03-12' };
const ended = { status: 'canceled', canceled_at: '2026-03-08', ended_at: '2026-03-08' };
const periodEnds = (pairs) => pairs.map(([time, end]) => at(time, is({ current_period_end: n.iso(end) })));

export default [
  given('a trial that does not convert', { sub: sub('pro', trial) }, [
    is({ plan: 'pro', status: 'trialing', trial_end: '2026-03-15T00:00:00Z', days_remaining: 5, active: true }),
    at(before('2026-03-15'), open('2026-03-15'), is({ trialing: true, entitled: true })),
    at(
      '2026-03-15',
      locked('trial_ended'),
      is({ status: 'canceled', trialing: false, entitled: false, canceled: true }),
    ),
  ]),
  given(
    'the same trial once the server has recorded its end',
    {
      issued: '2026-03-15',
      sub: sub('pro', { ...trial, status: 'canceled', ended_at: '2026-03-15', end_cause: 'trial_ended' }),
    },
    [at('2026-03-15', locked('trial_ended'))],
  ),
  given('a trial that converts, and is then anchored at its end', { sub: sub('pro', { ...trial, converts: true }) }, [
    at('2026-03-15', open(), is({ status: 'active', trialing: false, current_period_end: '2026-04-15T00:00:00Z' })),
  ]),
  given(
    'a trial that would convert, but was canceled',
    { sub: sub('pro', { ...trial, converts: true, canceling: true }) },
    [is({ canceling: false, should_renew: false }), at('2026-03-15', locked('canceled'))],
  ),
  given(
    'a cancellation at the end of the period',
    { sub: sub('pro', { canceling: true, canceled_at: '2026-03-08' }) },
    [
      at(before('2026-04-05'), open('2026-04-05'), is({ canceling: true, canceled: false, should_renew: false })),
      at('2026-04-05', locked('canceled'), is({ canceling: false, canceled: true, active: false, days_remaining: 0 })),
    ],
  ),
  given('a cancellation that has happened', { sub: sub('pro', ended) }, [locked('canceled')]),
  given('a renewal keeps access with no word from the server', { sub: sub('pro') }, [
    at(before('2026-04-04'), is({ should_renew: false, renewal_due: false })),
    at('2026-04-04', is({ should_renew: true, renewal_due: false, days_remaining: 1 })),
    at('2026-04-05', open()),
    at(before(n.EXPIRES), open(), is({ status: 'active', current_period_end: '2027-04-05T00:00:00Z' })),
  ]),
  given('a scheduled downgrade', { sub: sub('business', { scheduled: terms('pro') }), usage: [['seats', n.EVER, 9]] }, [
    at(before('2026-04-05'), check('sso', yes('business', { until: '2026-04-05' })), ask('remaining', 'seats', 41)),
    at(
      '2026-04-05',
      check('sso', n.notIncluded('pro', { upgrade_to: 'business' })),
      check('seats', n.limitReached('pro', n.meter(5, 9, 0, { upgrade_to: 'business' }))),
      is({ plan: 'pro' }),
    ),
  ]),
  given(
    'a scheduled change of interval',
    { sub: sub('pro', { scheduled: terms('business', { billed: n.billing('year') }) }) },
    [at('2026-04-05', is({ plan: 'business', current_period_end: '2027-04-05T00:00:00Z' }))],
  ),
  given('a grace period', { sub: sub('pro', overdue) }, [
    at(
      before('2026-03-12'),
      open('2026-03-12'),
      is({ entitled: true, active: false, past_due: true, grace_period_expired: false }),
    ),
    at(
      '2026-03-12',
      locked('payment_overdue'),
      is({ status: 'canceled', entitled: false, grace_period_expired: true }),
    ),
  ]),
  given('dunning that ends in unpaid', { sub: sub('pro', overdue), settings: { dunning_ends_in: 'unpaid' } }, [
    at('2026-03-12', locked('payment_overdue'), is({ status: 'unpaid', past_due: true, canceled: false })),
  ]),
  given(
    'grace ends on time while a charge is under way',
    { sub: sub('pro', { ...overdue, collection: 'charge', collecting: true }) },
    [
      at(before('2026-03-12'), open('2026-03-12')),
      at('2026-03-12', locked('payment_overdue'), is({ status: 'past_due', entitled: false })),
    ],
  ),
  given('no access while past due', { sub: sub('pro', overdue), settings: { past_due_access: false } }, [
    locked('payment_overdue', '2026-03-12'),
  ]),
  given('an invoice that is never paid', { sub: sub('pro', { collection: 'invoice', due_at: '2026-03-19' }) }, [
    at(before('2026-03-19'), is({ status: 'active' })),
    at('2026-03-19', open('2026-03-22'), is({ status: 'past_due' })),
    at('2026-03-22', locked('payment_overdue')),
  ]),
  given('a pause', { sub: sub('pro', { status: 'paused', paused_at: '2026-03-08' }) }, [
    locked('paused'),
    at('2026-09-01', locked('paused'), is({ paused: true, entitled: false, days_remaining: 28 })),
  ]),
  given('a pause at the processor', { sub: sub('pro', { collection: 'mirror', pause_collection: true }) }, [
    locked('paused'),
    is({ status: 'active', active: true, paused: true, entitled: false }),
  ]),
  given('a first payment that is not in', { sub: sub('pro', { collection: 'mirror', status: 'incomplete' }) }, [
    locked('payment_overdue'),
  ]),
  given(
    'a first payment that never came',
    { sub: sub('pro', { collection: 'mirror', status: 'incomplete_expired' }) },
    [locked('canceled'), is({ canceled: true })],
  ),
  given(
    'an anchor on the 31st',
    { issued: '2026-01-31', expires: '2027-01-01', sub: sub('pro', { period: ['2026-01-31', '2026-02-28'] }) },
    periodEnds([
      [before('2026-02-28'), '2026-02-28'],
      ['2026-02-28', '2026-03-31'],
      ['2026-03-31', '2026-04-30'],
      ['2026-04-30', '2026-05-31'],
    ]),
  ),
  given(
    'a yearly anchor on 29 February',
    {
      issued: '2027-02-01',
      expires: '2028-02-01',
      sub: sub(terms('pro', { billed: n.billing('year') }), {
        started: '2024-02-29',
        period: ['2026-02-28', '2027-02-28'],
      }),
    },
    periodEnds([['2027-02-28', '2028-02-29']]),
  ),
  given('the default plan, with no subscription', { settings: { default_plan: 'free' } }, [
    check('seats', yes('free', n.meter(1, 0, 1))),
    check('export_csv', n.notIncluded('free', { upgrade_to: 'pro' })),
    is(null),
  ]),
  given('the default plan, after a trial', { settings: { default_plan: 'free' }, sub: sub('pro', trial) }, [
    ask('limit', 'seats', 5),
    at(
      '2026-03-15',
      check('seats', yes('free', n.meter(1, 0, 1))),
      check('export_csv', n.notIncluded('free', { cause: 'trial_ended', upgrade_to: 'pro' })),
    ),
  ]),
];
