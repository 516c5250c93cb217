import * as n from '../notation.mjs';

const { addon, ask, at, before, check, error, given, meter, plan, source, sub, terms, yes } = n;
const addons = [
  addon('extra_seats', 5, { seats: 10 }),
  addon('security', 20, { sso: true, export_csv: false }),
  addon('no_cap', 50, { api_calls: 'unlimited' }),
  addon('more_calls', 5, { api_calls: 500 }),
];
const holding = (code, ...held) => ({
  addons,
  sub: sub(terms(code, { addons: held.map(([it, count]) => [it, 1, count]) })),
});
const team = plan('team', 8, { seats: { per_unit: 1 }, storage_gb: { per_unit: 0.1 }, api_calls: 100 });
const versions = [
  { version: 2, gives: { sso: true, seats: 20 } },
  { version: 4, gives: { seats: 10 } },
  { version: 6, gives: { seats: 5 } },
];
const soldAt = (version) => ({
  plans: [plan('pro', 10, {}, { versions }), n.BUSINESS],
  sub: sub(terms('pro', { version })),
});
const inheriting = [{ version: 3, gives: { seats: 1, sso: true }, inherited: { free: ['seats'] } }];

export default [
  given('limits for each unit', { plans: [team], sub: sub(terms('team', { quantity: 3 })) }, [
    ask('limit', 'seats', 3),
    ask('limit', 'storage_gb', 0.3),
    ask('limit', 'api_calls', 100),
    ask('value', 'seats', 3),
    ask('explain', 'storage_gb', [source('plan', { per_unit: 0.1 }, { code: 'team', quantity: 3 })]),
    ask('subscription', null, { quantity: 3 }),
  ]),
  given(
    'add-ons add and turn on, and never turn off',
    holding('pro', ['extra_seats', 3], ['security', 1], ['no_cap', 1]),
    [
      check('seats', yes('pro', meter(35, 0, 35))),
      check('sso', yes('pro')),
      check('export_csv', yes('pro')),
      ask('limit', 'api_calls', 'unlimited'),
      ask('explain', 'seats', [
        source('plan', 5, { code: 'pro' }),
        source('addon', 10, { code: 'extra_seats', quantity: 3 }),
      ]),
      check(['seats', 80], n.limitReached('pro', meter(35, 0, 35, { upgrade_to: 'business' }))),
    ],
  ),
  given('unlimited stays unlimited', holding('business', ['more_calls', 2]), [ask('limit', 'api_calls', 'unlimited')]),
  given(
    'an add-on gives a limit that the plan lacks',
    { ...holding('bare', ['extra_seats', 2]), plans: [plan('bare', 1, {})] },
    [ask('limit', 'seats', 20)],
  ),
  given(
    'add-ons end with the subscription',
    {
      addons,
      settings: { default_plan: 'free' },
      sub: sub(terms('pro', { addons: [['extra_seats', 1, 1]] }), { canceling: true }),
    },
    [
      at(before('2026-04-05'), ask('limit', 'seats', 15)),
      at(
        '2026-04-05',
        ask('limit', 'seats', 1),
        ask('explain', 'seats', [source('default_plan', 1, { code: 'free' })]),
      ),
    ],
  ),
  given(
    'credits add until they expire',
    {
      sub: sub('free'),
      usage: [['api_calls', '2026-03-05', 100]],
      credits: [
        ['api_calls', 30, '2026-03-20'],
        ['api_calls', 5],
        ['storage_gb', 2],
      ],
    },
    [
      at(
        before('2026-03-20'),
        check('api_calls', yes('free', meter(135, 100, 35, { resets: '2026-04-05', until: '2026-03-20' }))),
      ),
      at('2026-03-20', check('api_calls', yes('free', meter(105, 100, 5, { resets: '2026-04-05' })))),
      check('storage_gb', yes('free', meter(2, 0, 2))),
      ask('explain', 'api_calls', [
        source('plan', 100, { code: 'free' }),
        source('credit', 30, { expires: '2026-03-20' }),
        source('credit', 5),
      ]),
    ],
  ),
  given(
    'a spent credit does not come back with the reset',
    { sub: sub('free'), usage: [['api_calls', '2026-03-05', 120, 20]], credits: [['api_calls', 30]] },
    [
      check('api_calls', yes('free', meter(150, 120, 30, { resets: '2026-04-05' }))),
      at('2026-04-05', check('api_calls', yes('free', meter(130, 0, 130, { resets: '2026-05-05' })))),
    ],
  ),
  given('credits alone give no access', { credits: [['seats', 5]] }, [
    ask('remaining', 'seats', error('no_subscription')),
  ]),
  given(
    'an override replaces the plan and add-ons, and not credits',
    {
      ...holding('pro', ['extra_seats', 1]),
      overrides: [
        ['seats', 2, '2026-03-20'],
        ['export_csv', false],
        ['support', { config: 'phone' }],
        ['storage_gb', 'unlimited'],
      ],
      credits: [['seats', 1]],
    },
    [
      at(before('2026-03-20'), check('seats', yes('pro', meter(3, 0, 3, { until: '2026-03-20' })))),
      at('2026-03-20', check('seats', yes('pro', meter(16, 0, 16)))),
      check('export_csv', n.notIncluded('pro')),
      ask('value', 'support', 'phone'),
      ask('remaining', 'storage_gb', 'unlimited'),
      ask('explain', 'seats', [
        source('plan', 5, { code: 'pro', applied: false }),
        source('addon', 10, { code: 'extra_seats', applied: false }),
        source('override', 2, { expires: '2026-03-20' }),
        source('credit', 1),
      ]),
    ],
  ),
  given('an override holds with no subscription', { overrides: [['sso', true, '2026-03-20']] }, [
    check('sso', yes(null, { until: '2026-03-20' })),
    check('export_csv', n.noSubscription({ upgrade_to: 'pro' })),
    ask('entitlements', null, {
      plan: null,
      features: [{ key: 'sso', description: null, feature_type: 'boolean', value: true }],
    }),
    at('2026-03-20', check('sso', n.noSubscription({ upgrade_to: 'business' }))),
  ]),
  given('kept on version 2', soldAt(2), [
    check('sso', yes('pro')),
    ask('explain', 'seats', [source('plan', 20, { code: 'pro', version: 2 })]),
  ]),
  given('sold at version 3, and kept on 4', soldAt(3), [
    check('sso', n.notIncluded('pro', { upgrade_to: 'business' })),
    ask('limit', 'seats', 10),
  ]),
  given('sold at version 5, and moved to 6', soldAt(5), [ask('limit', 'seats', 5)]),
  given(
    'a value from a parent plan',
    { plans: [n.FREE, plan('child', 5, {}, { versions: inheriting })], sub: sub('child') },
    [
      ask('explain', 'seats', [source('plan', 1, { code: 'child', version: 3, inherited_from: 'free' })]),
      ask('explain', 'sso', [source('plan', true, { code: 'child', version: 3 })]),
      ask('explain', 'nothing', []),
    ],
  ),
];
