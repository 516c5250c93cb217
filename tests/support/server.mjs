// A real server on a database of its own, and a small client for it.
import assert from 'node:assert/strict';
import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import pg from 'pg';
import { load } from 'plangate';
import { launch, run } from './process.mjs';

export const ADMIN_KEY = 'an-admin-key-for-the-tests-only';

export async function sql(databaseUrl, text, values) {
  const client = new pg.Client(databaseUrl);
  await client.connect();
  try {
    return (await client.query(text, values)).rows;
  } finally {
    await client.end();
  }
}

/** An open transaction in the server's database, which ends with the test at the latest. */
export async function begin(t, server, statement = '') {
  const client = new pg.Client(server.databaseUrl);
  await client.connect();
  t.after(() => client.end());
  await client.query(`BEGIN; ${statement}`);
  return client;
}

export async function createDatabase() {
  const admin = process.env.PLANGATE_TEST_DATABASE_URL;
  assert.ok(admin, 'there is no Postgres: run this through `make test`, or `node tests/support/with-postgres.mjs`');
  const url = new URL(admin);
  url.pathname = `/test_${randomUUID().replaceAll('-', '')}`;
  await sql(admin, `CREATE DATABASE ${url.pathname.slice(1)}`);
  return url.href;
}

/** The path of an account, or of something under it. */
export const A = (account, rest = '') => `/v1/accounts/${encodeURIComponent(account)}${rest}`;

export class Api {
  constructor(url, key = ADMIN_KEY) {
    this.url = url;
    this.key = key;
  }

  /** The same server under another credential, or under none with `null`. */
  as(key) {
    return new Api(this.url, key);
  }

  /** `{ status, headers, text, body }`, whatever the status. A string or bytes are sent as they are. */
  async send(method, path, body, headers = {}) {
    const raw = body === undefined || typeof body === 'string' || body instanceof Uint8Array;
    const init = {
      method,
      headers: {
        ...(this.key && { authorization: `Bearer ${this.key}` }),
        ...(!raw && { 'content-type': 'application/json' }),
        ...headers,
      },
      body: raw ? body : JSON.stringify(body),
      redirect: 'manual',
    };
    const response = await fetch(this.url + path, init);
    const text = await response.text();
    const json = /[/+]json/.test(response.headers.get('content-type') ?? '');
    return { status: response.status, headers: response.headers, text, body: json ? JSON.parse(text) : text };
  }

  /** The body of a request that must succeed. */
  async ok(method, path, body, headers) {
    const response = await this.send(method, path, body, headers);
    assert.ok(response.status < 300, `${method} ${path}: ${response.status} ${response.text}`);
    return response.body;
  }

  /** The problem of a request that must fail with this status and code. */
  async refused(status, code, method, path, body, headers) {
    const response = await this.send(method, path, body, headers);
    assert.deepEqual([response.status, response.body.code], [status, code], `${method} ${path}: ${response.text}`);
    return response.body;
  }

  get = (path) => this.ok('GET', path);
  post = (path, body = {}, headers) => this.ok('POST', path, body, headers);
  put = (path, body) => this.ok('PUT', path, body);
  delete = (path) => this.ok('DELETE', path);

  /** TOML text, or an object. */
  apply = (catalog, query = '') => this.put(`/v1/catalog${query}`, catalog);
  clock = (now) => this.post('/v1/dev/clock', { now: new Date(now).toISOString() });
  subscribe = (account, plan, more) => this.post(A(account, '/subscription'), { plan, ...more });
  subscription = (account) => this.get(A(account, '/subscription'));
  act = (account, action, body) => this.post(A(account, `/subscription/${action}`), body);
  card = (account, token) => this.put(A(account), { payment_method: { provider: 'test', token } });
  check = (account, feature, amount) =>
    this.get(A(account, `/entitlements/${feature}${amount === undefined ? '' : `?amount=${amount}`}`));
  use = (account, feature, amount, more) => this.post(A(account, '/usage'), { feature, amount, ...more });
  token = async (account) => (await this.post(A(account, '/tokens'))).token;
  jwks = () => this.get('/.well-known/jwks.json');
  /** Oldest first. */
  invoices = async (account) => (await this.get(A(account, '/invoices?per_page=1000'))).entries.reverse();

  /** The account's snapshot, loaded by the npm package. */
  async snapshot(account, query = '') {
    return load(await this.get(A(account, `/snapshot${query}`)), { keys: await this.jwks() });
  }

  /** The whole event log, or what matches `{ account, type }`. */
  async events(filter = {}) {
    const events = [];
    for (let cursor = '', more = true; more;) {
      const page = await this.get(`/v1/events?${new URLSearchParams({ ...filter, cursor, limit: 1000 })}`);
      events.push(...page.entries);
      [cursor, more] = [page.next_cursor, page.has_more];
    }
    return events;
  }
}

/**
 * Starts `plangate dev` for the test `t`, and stops it when that ends. It fails the test if the server logged a
 * panic or an internal error, unless `expectErrors` is set. With no `t`, call `stop` yourself.
 * Options: `catalog`, `now` (stops the clock there), `databaseUrl` (joins another server), `command`, `listen`, `env`,
 * `openFiles`.
 */
export async function startServer(
  t,
  { catalog, now, databaseUrl, command = 'dev', listen = '127.0.0.1:0', env, openFiles, expectErrors } = {},
) {
  databaseUrl ??= await createDatabase();
  const settings = {
    DATABASE_URL: databaseUrl,
    PLANGATE_ADMIN_KEY: ADMIN_KEY,
    PLANGATE_DATABASE_CONNECTIONS: '8',
    ...env,
  };
  const started = await launch([command, '--listen', listen], settings, openFiles);
  const server = Object.assign(new Api(started.url), started, {
    databaseUrl,
    sql: (text, values) => sql(databaseUrl, text, values),
    cli: (args, options) =>
      run(args, { ...options, env: { PLANGATE_URL: started.url, PLANGATE_KEY: ADMIN_KEY, ...options?.env } }),
  });
  t?.after(async () => {
    await server.stop('SIGKILL');
    if (!expectErrors) assert.doesNotMatch(server.output(), /panicked|internal error/);
  });
  if (now) await server.clock(now);
  if (catalog) await server.apply(catalog);
  return server;
}

/** Waits until `probe` gives something truthy, and gives that. The deadline only ends a test that would hang. */
export async function until(probe, what = String(probe), deadline = 60_000) {
  for (const end = Date.now() + deadline; ; await sleep(20)) {
    const value = await probe();
    if (value) return value;
    assert.ok(Date.now() < end, `gave up waiting for ${what}`);
  }
}

/** Runs `work` on every item, `width` at a time, and gives the results in order. */
export async function inParallel(items, width, work) {
  const results = [];
  const queue = [...items].entries();
  const lane = async () => {
    for (const [index, item] of queue) results[index] = await work(item, index);
  };
  await Promise.all(Array.from({ length: width }, lane));
  return results;
}

/** `[0, 1, ..., count - 1]` */
export const range = (count) => [...Array(count).keys()];

/** A seeded source of random numbers from 0 to 1, with `int(below)` and `pick(items)`. */
export function seeded(seed) {
  let state = seed * 7919 + 1;
  const next = () => (state = (state * 48271) % 2147483647) / 2147483647;
  next();
  return Object.assign(next, {
    int: (below) => Math.floor(next() * below),
    pick: (items) => items[Math.floor(next() * items.length)],
  });
}
