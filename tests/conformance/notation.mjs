// A readable way to write payloads and expected answers. It lays out facts, and computes no answer.
import { createPrivateKey, createPublicKey, sign as ed25519 } from 'node:crypto';

const PKCS8_PREFIX = Buffer.from('302e020100300506032b657004220420', 'hex');
const keyOf = (byte) =>
  createPrivateKey({ key: Buffer.concat([PKCS8_PREFIX, Buffer.alloc(32, byte)]), format: 'der', type: 'pkcs8' });
/** Public test keys, whose seeds are one repeated byte. */
export const KEY = keyOf(1);
export const OTHER_KEY = keyOf(2);
export const jwk = (key, kid) => ({ ...createPublicKey(key).export({ format: 'jwk' }), kid });
export const JWKS = { keys: [jwk(KEY, 'test')] };

export const base64 = (it) => Buffer.from(typeof it === 'string' ? it : JSON.stringify(it)).toString('base64url');

export function sign(content, { header = { alg: 'EdDSA', kid: 'test' }, key = KEY } = {}) {
  const signed = `${base64(header)}.${base64(content)}`;
  return `${signed}.${ed25519(null, Buffer.from(signed), key).toString('base64url')}`;
}

export const ISSUED = '2026-03-10';
export const EXPIRES = '2027-03-10';
export const ms = (time) => Date.parse(time);
export const iso = (time) => new Date(time).toISOString().replace('.000', '');
/** The last millisecond before `time`. */
export const before = (time) => iso(ms(time) - 1);

const TYPES = ['boolean', 'limit', 'config'];
const RESETS = ['never', 'hour', 'day', 'week', 'month', 'year', 'period'];
export const feature = (key, type, { reset = 'never', soft = false, archived = false, description } = {}) => [
  key,
  TYPES.indexOf(type) | (RESETS.indexOf(reset) << 2) | (soft << 5) | (archived << 6),
  ...(description ? [description] : []),
];
export const billing = (unit = 'month', count = 1, currency = 'EUR') => [currency, 2, unit, count];

/** `gives` is `{ feature: value }`. `versions` is a list of `{ version, gives, inherited }`, oldest first. */
export const addon = (code, price, gives, { versions = [{ version: 1, gives }], ...rest } = {}) => ({
  code,
  name: code,
  price,
  active: true,
  versions,
  ...rest,
});
export const plan = (code, price, gives, rest) =>
  addon(code, price, gives, { billing: billing(), public: true, ...rest });

export const FEATURES = [
  feature('export_csv', 'boolean', { description: 'Export as CSV' }),
  feature('sso', 'boolean'),
  feature('api_calls', 'limit', { reset: 'month' }),
  feature('seats', 'limit'),
  feature('storage_gb', 'limit'),
  feature('support', 'config'),
];
export const FREE = plan('free', 0, { export_csv: false, api_calls: 100, seats: 1, storage_gb: 0 });
const pro = { export_csv: true, api_calls: 1000, seats: 5, storage_gb: 0.5, support: { config: 'email' } };
export const PRO = plan('pro', 29.99, pro, { trial_days: 14 });
export const BUSINESS = plan('business', 99, { ...pro, sso: true, api_calls: 'unlimited', seats: 50, storage_gb: 100 });

export const terms = (code, { version = 1, quantity = 1, billed = billing(), addons } = {}) => [
  code,
  version,
  quantity,
  billed,
  ...(addons ? [addons] : []),
];

const TIMES = /^(started|anchor|past_due_since|.*_end|.*_at)$/;
/** Unless `facts` says otherwise: active, collected by the host, and renewed on the 5th of each month. */
export function sub(sold, { period = ['2026-03-05', '2026-04-05'], ...facts } = {}) {
  return {
    status: 'active',
    collection: 'external',
    terms: typeof sold === 'string' ? terms(sold) : sold,
    period: period.map(ms),
    ...Object.fromEntries(Object.entries(facts).map(([name, it]) => [name, TIMES.test(name) ? ms(it) : it])),
  };
}

/** The payload of a snapshot for the account `acme`, with features named by key and times as text. */
export function payload(facts = {}) {
  const { scope = 'account', issued = ISSUED, expires = EXPIRES, id = 'acme', rev = 1, catalogRev = 1 } = facts;
  const { features = FEATURES, plans = [FREE, PRO, BUSINESS], addons, settings } = facts;
  const position = (key) => features.findIndex((it) => it[0] === key);
  const grant = ({ version, gives, inherited }) => ({
    version,
    values: features.map(([key]) => (Object.hasOwn(gives, key) ? gives[key] : null)),
    inherited: inherited && Object.entries(inherited).map(([parent, keys]) => [parent, keys.map(position)]),
  });
  const product = ({ versions, ...rest }) => ({ ...rest, grants: versions.map(grant) });
  const expiring = ([key, value, expiry]) => [position(key), value, ...(expiry ? [ms(expiry)] : [])];
  const account = {
    id,
    rev,
    sub: facts.sub,
    usage: facts.usage?.map(([key, start, ...amounts]) => [position(key), ms(start), ...amounts]),
    credits: facts.credits?.map(expiring),
    overrides: facts.overrides?.map(expiring),
  };
  return {
    v: 1,
    scope,
    iat: ms(issued) / 1000,
    exp: ms(expires) / 1000,
    at: ms(issued),
    catalog: { rev: catalogRev, settings, features, plans: plans.map(product), addons: addons?.map(product) },
    accounts: scope === 'catalog' ? [] : [account],
  };
}

/** The start of the one window of a limit that never resets. */
export const EVER = '1970-01-01';
export const signed = (facts) => sign(payload(facts));
export const given = (name, snapshot, cases, rest) => ({
  name,
  snapshot: typeof snapshot === 'string' ? snapshot : signed(snapshot),
  ...rest,
  cases: cases.flat(2).map((it) => ({ at: iso(ISSUED), account: 'acme', ...it })),
});
export const refused = (name, snapshot, code, rest) => ({ name, snapshot, ...rest, refused: code });

export const at = (time, ...cases) => cases.flat().map((it) => ({ at: iso(time), ...it }));
export const ask = (question, key, answer) => ({ ask: question, feature: key ?? undefined, answer });
/** `key` is a feature, or `[feature, amount]`. With no amount, `allowed` is asked too. */
export function check(key, decision) {
  const [name, amount] = [key].flat();
  const full = { ...ask('check', name, decision), amount };
  return amount === undefined ? [ask('allowed', name, decision.allowed), full] : [full];
}

/** A whole decision. Fields that are not given are null, and it is valid until its reset or the expiry. */
function decided(reason, code, { resets, until = resets ?? EXPIRES, ...fields } = {}) {
  const blank = { cause: null, plan: code, limit: null, used: null, remaining: null, overage: null, upgrade_to: null };
  const times = { resets_at: resets ? iso(resets) : null, valid_until: until && iso(until) };
  return { allowed: reason === null, reason, ...blank, ...times, ...fields };
}
export const yes = (code, fields) => decided(null, code, fields);
export const notIncluded = (code, fields) => decided('feature_not_included', code, fields);
export const limitReached = (code, fields) => decided('limit_reached', code, fields);
export const noSubscription = (fields) => decided('no_subscription', null, fields);
export const expired = () => decided('snapshot_expired', null, { until: null });
export const meter = (limit, used, remaining, fields) => ({ limit, used, remaining, ...fields });
export const error = (code) => ({ error: code });

export const source = (kind, value, { expires, ...fields } = {}) => ({
  kind,
  code: null,
  version: fields.code ? 1 : null,
  inherited_from: null,
  value,
  quantity: 1,
  expires_at: expires ? iso(expires) : null,
  applied: true,
  ...fields,
});
