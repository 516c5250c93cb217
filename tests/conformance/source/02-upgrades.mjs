import * as n from '../notation.mjs';

const { billing, check, given, notIncluded, plan, sub } = n;
const sso = { sso: true };
const fromFree = (name, plans, upgrade) =>
  given(name, { sub: sub('free'), plans: [n.FREE, ...plans] }, [
    check('sso', notIncluded('free', { upgrade_to: upgrade })),
  ]);

const unlisted = (it) => ({ code: it.code, billing: it.billing, versions: it.versions });
const compact = { scope: 'compact', sub: sub('pro'), plans: [unlisted(n.PRO)], usage: [['seats', n.EVER, 5]] };
const newer = {
  scope: 'catalog',
  features: n.FEATURES.toReversed(),
  plans: [plan('pro', 29.99, { seats: 2 }), n.BUSINESS],
};

export default [
  fromFree(
    'the cheapest, whatever the order',
    [plan('large', 50, sso), plan('small', 20, sso), plan('bare', 5, {})],
    'small',
  ),
  fromFree(
    'a year at 365 is cheaper than a month at 30.01',
    [plan('monthly', 30.01, sso), plan('yearly', 365, sso, { billing: billing('year') })],
    'yearly',
  ),
  fromFree(
    'a week at 8 is dearer than a quarter at 90',
    [
      plan('weekly', 8, sso, { billing: billing('week') }),
      plan('quarterly', 90, sso, { billing: billing('month', 3) }),
    ],
    'quarterly',
  ),
  fromFree('a tie goes to the first', [plan('first', 20, sso), plan('second', 20, sso)], 'first'),
  fromFree('a custom price comes last', [plan('custom', undefined, sso), plan('dear', 1e6, sso)], 'dear'),
  fromFree('a custom price is better than nothing', [plan('custom', undefined, sso)], 'custom'),
  fromFree(
    'never a private or inactive plan',
    [plan('deal', 1, sso, { public: false }), plan('old', 2, sso, { active: false }), plan('open', 3, sso)],
    'open',
  ),
  fromFree(
    'never another currency',
    [plan('dollars', 1, sso, { billing: billing('month', 1, 'USD') }), plan('euros', 9, sso)],
    'euros',
  ),
  fromFree('none in this currency', [plan('dollars', 1, sso, { billing: billing('month', 1, 'USD') })], null),
  given('usage counts against the upgrade too', { sub: sub('free'), usage: [['seats', n.EVER, 5]] }, [
    check('seats', n.limitReached('free', n.meter(1, 5, 0, { upgrade_to: 'business' }))),
  ]),
  given('no plan lifts an override', { sub: sub('free'), overrides: [['sso', false]] }, [
    check('sso', notIncluded('free')),
  ]),
  given('a compact snapshot alone names no upgrade', compact, [
    check('export_csv', n.yes('pro')),
    check('sso', notIncluded('pro')),
  ]),
  given(
    'a compact snapshot with a catalog names one, and keeps its own values',
    compact,
    [
      check('export_csv', n.yes('pro')),
      check('sso', notIncluded('pro', { upgrade_to: 'business' })),
      check('seats', n.limitReached('pro', n.meter(5, 5, 0, { upgrade_to: 'business' }))),
    ],
    { catalog: n.signed(newer) },
  ),
];
