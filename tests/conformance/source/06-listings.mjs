import * as n from '../notation.mjs';

const { ask, given, plan, sub } = n;
const row = (key, type, value, description = null) => ({ key, description, feature_type: type, value });
const kept = [
  { version: 1, gives: { sso: true } },
  { version: 2, gives: { seats: { per_unit: 2 } } },
];
const plans = [
  n.FREE,
  n.PRO,
  plan('team', 8, {}, { versions: kept }),
  plan('deal', 1, { sso: true }, { public: false }),
  plan('old', 1, { sso: true }, { active: false }),
];
const features = [...n.FEATURES, n.feature('fax', 'boolean', { archived: true })];

export default [
  given(
    'entitlements: limits before usage',
    { features, sub: sub('business'), usage: [['seats', n.EVER, 9]], credits: [['seats', 2]] },
    [
      ask('entitlements', null, {
        plan: 'business',
        features: [
          row('export_csv', 'boolean', true, 'Export as CSV'),
          row('sso', 'boolean', true),
          row('api_calls', 'limit', 'unlimited'),
          row('seats', 'limit', 52),
          row('storage_gb', 'limit', 100),
          row('support', 'config', 'email'),
        ],
      }),
    ],
  ),
  given(
    'entitlements: what is absent, and an archived feature that is still given',
    { features, plans: [plan('old', 1, { fax: true })], sub: sub('old') },
    [
      ask('entitlements', null, {
        plan: 'old',
        features: [
          row('export_csv', 'boolean', false, 'Export as CSV'),
          row('sso', 'boolean', false),
          row('api_calls', 'limit', 0),
          row('seats', 'limit', 0),
          row('storage_gb', 'limit', 0),
          row('support', 'config', null),
          row('fax', 'boolean', true),
        ],
      }),
    ],
  ),
  given('entitlements: no subscription', {}, [ask('entitlements', null, { plan: null, features: [] })]),
  given('matrix: the current versions of the plans on offer, by trial days', { scope: 'catalog', features, plans }, [
    ask('matrix', null, {
      plans: ['free', 'team', 'pro'],
      features: ['export_csv', 'sso', 'api_calls', 'seats', 'storage_gb', 'support'],
      matrix: {
        free: { export_csv: false, sso: false, api_calls: 100, seats: 1, storage_gb: 0, support: null },
        team: { export_csv: false, sso: false, api_calls: 0, seats: { per_unit: 2 }, storage_gb: 0, support: null },
        pro: { export_csv: true, sso: false, api_calls: 1000, seats: 5, storage_gb: 0.5, support: 'email' },
      },
    }),
  ]),
];
