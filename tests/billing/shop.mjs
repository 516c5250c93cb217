// The catalog that the billing tests sell from, and short ways to say what they do.
import { A, startServer } from '../support/server.mjs';

export const HOUR = 3_600_000;
export const DAY = 24 * HOUR;

/** An instant as the API writes it: `at('04-16')`, `at('04-16T12:00')`, `at('2102-04-16')`. The year is 2101. */
export function at(text, plus = 0) {
  const dated = /^\d{4}/.test(text) ? text : `2101-${text}`;
  return new Date(Date.parse(dated.includes('T') ? `${dated}Z` : dated) + plus).toISOString().replace('.000Z', 'Z');
}

const plan = (price, features, more) => ({ name: `Plan at ${price}`, price, features, ...more });
const basic = { app: true, calls: 100 };
const pro = { app: true, export: true, calls: 1000, seats: { per_unit: 1 } };

export const catalog = (settings) => ({
  settings: { collection: 'charge', snapshot_ttl_seconds: 365 * 86_400, ...settings },
  features: {
    app: { type: 'boolean' },
    export: { type: 'boolean' },
    calls: { type: 'limit', reset: 'period' },
    seats: { type: 'limit' },
  },
  plans: {
    free: plan('0', { app: true, calls: 10 }),
    basic: plan('10.00', basic),
    pro: plan('30.00', pro),
    trial: plan('30.00', pro, { trial_days: 14 }),
    yearly: plan('300.00', pro, { interval: 'year' }),
    daily: plan('1.00', basic, { interval: 'day' }),
    dollars: plan('30.00', pro, { currency: 'USD' }),
    yen: plan('1000', basic, { currency: 'JPY' }),
    deal: plan('custom', pro),
  },
  addons: {
    extra: { name: 'Extra calls', price: '6.00', features: { calls: 500 } },
    desk: { name: 'Desk', price: '3.00', plans: ['pro'], features: { seats: 1 } },
  },
});

/** A server whose clock stands at 1 April, the start of a month of 30 days. */
export async function openShop(t, { settings, now = '04-01', ...options } = {}) {
  const server = await startServer(t, { catalog: catalog(settings), now: at(now), ...options });
  return Object.assign(server, {
    to: (text, plus) => server.clock(at(text, plus)),
    /** Saves a card that works, and subscribes. */
    async join(account, plan, more) {
      await server.card(account, 'ok');
      return server.subscribe(account, plan, more);
    },
    /** The account's last subscription as it is stored, ended or not. */
    async last(account) {
      const { entries } = await server.get(`/v1/subscriptions?filter=all&search=${account}`);
      return entries.find((it) => it.account_id === account);
    },
    status: async (account) => (await server.last(account)).status,
    /** `true`, or the cause of the denial. */
    async access(account, feature = 'app') {
      const { allowed, cause, reason } = await server.check(account, feature);
      return allowed || (cause ?? reason);
    },
    /** "30.00 paid" for each invoice, oldest first. */
    books: async (account) => (await server.invoices(account)).map((it) => `${it.total} ${it.status}`),
    periods: async (account) => (await server.invoices(account)).map((it) => [it.period_start, it.period_end]),
    credit: async (account) => (await server.get(A(account))).credit_balances.EUR ?? '0.00',
    times: async (account, type) => (await server.events({ account, type })).map((it) => it.occurred_at),
    /** Pays or voids the account's invoice at this position. */
    async settle(account, position, verb, body) {
      return server.post(`/v1/invoices/${(await server.invoices(account)).at(position).id}/${verb}`, body);
    },
    refuses: (status, code, account, action, body = {}) =>
      server.refused(status, code, 'POST', A(account, `/subscription${action && '/'}${action}`), body),
    /** Time passes with no work done, as when every server is down. */
    skipTo: (text) => server.sql('UPDATE instance SET dev_now = $1', [at(text)]),
  });
}

/** The fields of `object` that `expected` has, to compare with it. */
export const like = (object, expected) => [
  Object.fromEntries(Object.keys(expected).map((name) => [name, object[name]])),
  expected,
];

export const cents = (money) => Number(money.replace('.', ''));
export const sum = (items, of) => items.reduce((total, item) => total + of(item), 0);
