// What the server's benchmarks share: a seeded database, load from wrk and pgbench, and the table of results.
import assert from 'node:assert/strict';
import { execFile } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { promisify } from 'node:util';
import { clone, uuidOf } from '../support/clone.mjs';
import { programs } from '../support/postgres.mjs';
import { ADMIN_KEY, range } from '../support/server.mjs';

const run = promisify(execFile);
export const SECONDS = Number(process.env.PLANGATE_BENCH_SECONDS ?? 4);
export const START = Date.parse('2030-01-01T00:00:00Z');
export const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];
export const whole = (value) => Math.round(value).toLocaleString('en');
/** A target that is missed makes the run fail, after all of it is printed. */
export function row(what, measured, target, met) {
  console.log(`| ${what} | ${measured} | ${target} | ${met ? 'met' : 'MISSED'} |`);
  if (!met) process.exitCode = 1;
}

/** In bytes, from Linux's /proc: `VmRSS` is now, and `VmHWM` the peak. */
export const memory = (pid, field) =>
  1024 * Number(new RegExp(`${field}:\\s+(\\d+)`).exec(readFileSync(`/proc/${pid}/status`, 'utf8'))[1]);

/** 5 plans and 50 features, of which 10 are monthly limits. */
export const catalog = {
  features: Object.fromEntries(
    range(50).map((index) => [
      `feature_${index}`,
      index < 10 ? { type: 'limit', reset: 'month' } : { type: 'boolean' },
    ]),
  ),
  plans: Object.fromEntries(
    range(5).map((plan) => {
      const features = range(20 + 7 * plan).map((index) => [
        `feature_${index}`,
        index < 10 ? 1_000_000 * (plan + 1) : true,
      ]);
      return [
        `plan${plan}`,
        { name: `Plan ${plan}`, price: `${10 * (plan + 1)}.00`, features: Object.fromEntries(features) },
      ];
    }),
  ),
};

/** Copies of an account, which a search can find, in a database that has come to rest. */
export async function populate(server, template, from, to) {
  await clone(server, template, from, to);
  await server.sql(`SET maintenance_work_mem = '512MB'; SET gin_pending_list_limit = '256MB';
    INSERT INTO account_ids SELECT ${uuidOf(template)} FROM generate_series(${from}, ${to}) n;
    SELECT gin_clean_pending_list('account_ids_search')`);
  for (const statement of ['VACUUM ANALYZE', 'CHECKPOINT']) await server.sql(statement);
}

export async function pgbench(url, ...flags) {
  const { stdout } = await run(`${programs}/pgbench`, [...flags, url]);
  return Number(/tps = ([\d.]+)/.exec(stdout)?.[1]);
}

/** The Lua for one request, joined by hand: `wrk.format` would take a good part of the cores that are measured. */
export function lua(method, account, rest, body = '', key = '') {
  const headers = `host: bench\\r\\nauthorization: Bearer ${ADMIN_KEY}\\r\\ncontent-length: ${body.length}\\r\\n`;
  const keyed = key && `idempotency-key: ' .. ${key} .. '\\r\\n`;
  return `'${method} /v1/accounts/' .. ${account} .. '${rest} HTTP/1.1\\r\\n${headers}${keyed}\\r\\n${body}'`;
}

/** Requests a second over 16 connections. `request` is a Lua expression, in which `any()` is a random one of `ids` and `unique()` a new id. */
export async function wrk(server, folder, ids, request) {
  const script = `local ids, sent, run = {}, 0, "${crypto.randomUUID()}"
    function init() for id in io.lines("${ids}") do ids[#ids + 1] = id end math.randomseed(os.time()) end
    function unique()
      sent = sent + 1
      return string.format("%08x%s%08x", math.random(2 ^ 31), run:sub(9, 28), sent)
    end
    function any() return ids[math.random(#ids)] end
    function request() return ${request} end`;
  writeFileSync(`${folder}/load.lua`, script);
  const { stdout } = await run('wrk', [
    '-t1',
    '-c16',
    `-d${SECONDS}s`,
    '--timeout',
    '10s',
    '-s',
    `${folder}/load.lua`,
    server.url,
  ]);
  assert.doesNotMatch(stdout, /Non-2xx|Socket errors/);
  return {
    rate: Number(/Requests\/sec:\s+([\d.]+)/.exec(stdout)[1]),
    count: Number(/(\d+) requests in/.exec(stdout)[1]),
  };
}
