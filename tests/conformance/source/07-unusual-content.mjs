import * as n from '../notation.mjs';

const { ask, check, error, feature, given, notIncluded, plan, sub, yes } = n;
const unreadable = (key, value) =>
  given(
    `${JSON.stringify(value)} for ${key} denies that feature alone`,
    { sub: sub('one'), plans: [plan('one', 1, { sso: true, [key]: value })] },
    [
      check(key, notIncluded('one')),
      ask('remaining', key, error('invalid_limit_value')),
      ask('value', key, null),
      check('sso', yes('one')),
    ],
  );

const plain = n.payload({ sub: sub('pro') });
const later = { added_later: { list: [1.5e300, '\\"]}', {}] } };
const extended = {
  ...later,
  ...plain,
  catalog: {
    ...plain.catalog,
    ...later,
    settings: later,
    features: plain.catalog.features.map(([key, flags]) => [key, flags | 1024, null, later]),
    plans: plain.catalog.plans.map((it) => ({ ...later, ...it })),
  },
  accounts: plain.accounts.map((it) => ({ ...it, ...later, sub: { ...it.sub, ...later } })),
};
const proto = { ['__proto__']: true };
const odd = 'a/b@c d "Ünï" \\ 株式会社 😀';
const asked = (account, answer) => ({ ...ask('allowed', 'export_csv', answer), account });
const uncovered = error('account_not_in_snapshot');

export default [
  ...[-5, 'lots', true, 0.0000001, 2 ** 53, [5], { per_unit: -1 }, { config: 5 }].map((value) =>
    unreadable('seats', value),
  ),
  ...[1, 'yes', 'unlimited'].map((value) => unreadable('export_csv', value)),
  unreadable('support', { shape: 'new' }),
  given('an unreadable override does not fall back on the plan', { sub: sub('pro'), overrides: [['seats', 'lots']] }, [
    check('seats', notIncluded('pro')),
  ]),
  given(
    'a type or a reset that is not known',
    {
      features: [['new_type', 3], ['new_reset', 1 | (7 << 2)], feature('sso', 'boolean')],
      plans: [plan('one', 1, { new_type: true, new_reset: 5, sso: true })],
      sub: sub('one'),
    },
    [check('new_type', notIncluded('one')), check('new_reset', notIncluded('one')), check('sso', yes('one'))],
  ),
  given('unknown fields are ignored', n.sign(extended, { header: { alg: 'EdDSA', kid: 'test', typ: 'JWT' } }), [
    check('export_csv', yes('pro')),
    ask('limit', 'seats', 5),
  ]),
  given(
    'white space and escapes',
    ` ${n.sign(JSON.stringify(plain, null, '\t').replace('"acme"', '"\\u0061cme"'))}\r\n`,
    [check('export_csv', yes('pro'))],
  ),
  given(
    '__proto__ is a key like any other',
    {
      features: [feature('__proto__', 'boolean'), feature('constructor', 'boolean')],
      plans: [plan('__proto__', 1, proto)],
      sub: sub('__proto__'),
    },
    [
      check('__proto__', yes('__proto__')),
      check('constructor', notIncluded('__proto__')),
      check('toString', notIncluded('__proto__', { cause: 'unknown_feature' })),
      ask('matrix', null, {
        plans: ['__proto__'],
        features: ['__proto__', 'constructor'],
        matrix: { ['__proto__']: { ...proto, constructor: false } },
      }),
    ],
  ),
  given('__proto__ is unknown unless declared', { sub: sub('pro') }, [
    check('__proto__', notIncluded('pro', { cause: 'unknown_feature' })),
  ]),
  given('an account id is any text, and exact', { id: odd, sub: sub('pro') }, [
    asked(odd, true),
    asked(odd.toUpperCase(), uncovered),
    asked('', uncovered),
    asked(odd, true),
  ]),
  given('a catalog snapshot covers no account', { scope: 'catalog' }, [asked('acme', uncovered)]),
  given('the key is chosen by kid', { sub: sub('pro') }, [check('export_csv', yes('pro'))], {
    keys: { keys: [{ kty: 'RSA', kid: 'test' }, n.jwk(n.OTHER_KEY, 'next'), n.jwk(n.KEY, 'test')] },
  }),
];
