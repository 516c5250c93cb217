import * as n from '../notation.mjs';

const { ask, at, before, check, error, given, meter, notIncluded, sub, yes } = n;
const resets = '2026-04-05';

export default [
  given('no access and no default plan', {}, [
    check('export_csv', n.noSubscription({ upgrade_to: 'pro' })),
    check('seats', n.noSubscription({ upgrade_to: 'free' })),
    check('exprot_csv', n.noSubscription({ cause: 'unknown_feature' })),
    ask('remaining', 'seats', error('no_subscription')),
    ask('limit', 'seats', error('no_subscription')),
    ask('value', 'support', null),
    ask('subscription', null, null),
  ]),
  given('a feature that is absent or unknown', { sub: sub('pro') }, [
    check('sso', notIncluded('pro', { upgrade_to: 'business' })),
    check('Export_CSV', notIncluded('pro', { cause: 'unknown_feature' })),
    check('', notIncluded('pro', { cause: 'unknown_feature' })),
    ask('remaining', 'sso', error('feature_not_included')),
    ask('remaining', 'nothing', error('feature_not_included')),
    ask('value', 'sso', null),
  ]),
  given('true, config and limits with room', { sub: sub('pro'), usage: [['api_calls', '2026-03-05', 400]] }, [
    check('export_csv', yes('pro')),
    check(['export_csv', 1e6], yes('pro')),
    ask('remaining', 'export_csv', error('invalid_limit_value')),
    ask('value', 'export_csv', true),
    check('support', yes('pro')),
    ask('remaining', 'support', error('invalid_limit_value')),
    ask('value', 'support', 'email'),
    check('api_calls', yes('pro', meter(1000, 400, 600, { resets }))),
    check(['api_calls', 600], yes('pro', meter(1000, 400, 600, { resets }))),
    check(['api_calls', 600.000001], n.limitReached('pro', meter(1000, 400, 600, { resets, upgrade_to: 'business' }))),
    ask('remaining', 'api_calls', 600),
    ask('limit', 'api_calls', 1000),
    ask('remaining', 'seats', 5),
    ask('value', 'seats', 5),
  ]),
  given('false and a limit of 0', { sub: sub('free') }, [
    check('export_csv', notIncluded('free', { upgrade_to: 'pro' })),
    ask('remaining', 'export_csv', error('invalid_limit_value')),
    check('storage_gb', notIncluded('free', meter(0, 0, 0, { upgrade_to: 'pro' }))),
    check(['storage_gb', 1], notIncluded('free', meter(0, 0, 0, { upgrade_to: 'business' }))),
    ask('remaining', 'storage_gb', 0),
  ]),
  given(
    'limits with no room',
    {
      sub: sub('pro'),
      usage: [
        ['seats', n.EVER, 5],
        ['api_calls', '2026-03-05', 1200],
      ],
    },
    [
      check('seats', n.limitReached('pro', meter(5, 5, 0, { upgrade_to: 'business' }))),
      check(['seats', 46], n.limitReached('pro', meter(5, 5, 0))),
      check('api_calls', n.limitReached('pro', meter(1000, 1200, 0, { resets, upgrade_to: 'business' }))),
      ask('remaining', 'api_calls', 0),
    ],
  ),
  given('exact decimals', { sub: sub('pro'), usage: [['storage_gb', n.EVER, 0.4]] }, [
    ask('remaining', 'storage_gb', 0.1),
    check(['storage_gb', 0.1], yes('pro', meter(0.5, 0.4, 0.1))),
    check(['storage_gb', 0.100001], n.limitReached('pro', meter(0.5, 0.4, 0.1, { upgrade_to: 'business' }))),
  ]),
  given('the largest limit', { overrides: [['seats', 2 ** 53 - 1]], usage: [['seats', n.EVER, 2]] }, [
    ask('remaining', 'seats', 2 ** 53 - 3),
    check(['seats', 2 ** 53 - 3], yes(null, meter(2 ** 53 - 1, 2, 2 ** 53 - 3))),
    check(['seats', 2 ** 53 - 2], n.limitReached(null, meter(2 ** 53 - 1, 2, 2 ** 53 - 3))),
  ]),
  given('unlimited', { sub: sub('business'), usage: [['api_calls', '2026-03-05', 5e9]] }, [
    check('api_calls', yes('business', meter('unlimited', 5e9, 'unlimited', { resets }))),
    check(['api_calls', 1e15], yes('business', meter('unlimited', 5e9, 'unlimited', { resets }))),
    ask('remaining', 'api_calls', 'unlimited'),
    ask('value', 'api_calls', 'unlimited'),
  ]),
  ...[false, 0, '', null, [1, 'two'], { region: 'eu', 'a"\n😀': { deep: [] } }].map((config) =>
    given(
      `the config value ${JSON.stringify(config)}`,
      { sub: sub('one'), plans: [n.plan('one', 1, { support: { config } })] },
      [check('support', yes('one')), ask('value', 'support', config)],
    ),
  ),
  given('expiry is judged when asked', { sub: sub('pro'), expires: '2026-03-11' }, [
    at(before('2026-03-11'), check('export_csv', yes('pro', { until: '2026-03-11' }))),
    at(
      '2026-03-11',
      check('export_csv', n.expired()),
      check('nothing', n.expired()),
      ask('remaining', 'seats', error('snapshot_expired')),
      ask('limit', 'seats', error('snapshot_expired')),
      ask('value', 'support', null),
      ask('explain', 'seats', []),
      ask('entitlements', null, { plan: null, features: [] }),
      ask('subscription', null, { entitled: false }),
    ),
    at('2026-03-10T12:00Z', check('export_csv', yes('pro', { until: '2026-03-11' }))),
  ]),
  given('an override expires with its snapshot', { overrides: [['sso', true]] }, [
    at(n.EXPIRES, check('sso', n.expired())),
  ]),
  given(
    'a slow clock does not bring back a closed window',
    { sub: sub('free'), usage: [['api_calls', '2026-03-05', 100]] },
    [at('2026-02-20', ask('remaining', 'api_calls', 0))],
  ),
];
