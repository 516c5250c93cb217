// What the tests of `plangate/edge` share: a catalog, gates on Node and in workerd, and a plain HTTP client.
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import http from 'node:http';
import { build } from 'esbuild';
import { createGate } from 'plangate/edge';
import { root } from './process.mjs';
import { A, ADMIN_KEY, startServer } from './server.mjs';

export const START = Date.parse('2040-03-10T12:00:00Z');
export const DAY = 86_400_000;

export const catalog = {
  settings: { default_plan: 'free' },
  features: {
    export_csv: { type: 'boolean' },
    sso: { type: 'boolean' },
    api_calls: { type: 'limit', reset: 'day' },
    projects: { type: 'limit' },
    support_tier: { type: 'config' },
  },
  plans: {
    free: { name: 'Free', price: '0.00', features: { api_calls: 5, projects: 1, support_tier: 'forum' } },
    pro: { name: 'Pro', price: '29.00', extends: 'free', features: { export_csv: true, api_calls: 1e5, projects: 9 } },
  },
};

/** A server whose clock stands at `START`, where `paying` is on the plan `pro`. */
export async function startOrigin(t, options) {
  const server = await startServer(t, { catalog, now: START, ...options });
  await server.subscribe('paying', 'pro');
  server.compact = (account) => server.get(A(account, '/snapshot?compact=true'));
  return server;
}

/**
 * A gate on Node, driven as a Worker drives it, with its clock and its calls to the server in the test's hands.
 * `intercept(path, send, init)` stands between it and the server.
 */
export function testGate(server, options) {
  const background = new Set();
  const it = {
    now: START,
    calls: [],
    errors: [],
    intercept: (_, send) => send(),
    context: { waitUntil: (work) => background.add(work) },
    async idle() {
      for (const work of background) await work.then(() => background.delete(work));
    },
    /** `{ status, headers, account, ...problem }`. `who` is the signed-in account, and `undefined` ties to none. */
    async ask(path, who, init) {
      const how = { context: it.context, account: who === undefined ? undefined : () => who };
      const { refusal, account } = await it.gate.check(new Request(`https://app.test${path}`, init), how);
      return refusal ? { ...(await refusal.json()), headers: refusal.headers } : { status: 200, account };
    },
    status: async (...request) => (await it.ask(...request)).status,
  };
  it.gate = createGate({
    mode: 'replica',
    url: server.url,
    key: ADMIN_KEY,
    rules: [{ path: '/export', feature: 'export_csv' }],
    flushSeconds: 0.01,
    now: () => it.now,
    onError: (error) => it.errors.push(error),
    fetch(url, init) {
      const path = url.slice(server.url.length);
      it.calls.push(path.split('?')[0]);
      return it.intercept(path, () => fetch(url, init), init);
    },
    ...options,
  });
  return it;
}

export const unreachable = () => Promise.reject(new Error('the server is down'));

/** Serves `handler` on loopback until the test ends, and gives its address. */
export async function listen(t, handler) {
  const server = http.createServer(handler).listen(0, '127.0.0.1');
  await once(server, 'listening');
  t.after(() => server.close().closeAllConnections());
  return `http://127.0.0.1:${server.address().port}`;
}

const agent = new http.Agent({ keepAlive: true, timeout: 2000 });

/** Sends the target byte for byte, which `fetch` would tidy first. */
export function send(url, path, { method = 'GET', headers, signal } = {}) {
  return new Promise((resolve, reject) => {
    const request = http.request(url, { path, method, headers, agent, signal }, (response) => {
      let text = '';
      response.setEncoding('utf8').on('data', (chunk) => (text += chunk));
      response.on('end', () => resolve({ status: response.statusCode, headers: response.headers, text }));
    });
    request.on('error', reject).end();
  });
}

/** Runs a file of the repository in workerd, built as Wrangler would build it. */
export async function startWorker(t, file, options) {
  const { Miniflare } = await import('miniflare');
  const { outputFiles } = await build({
    entryPoints: [root + file],
    bundle: true,
    write: false,
    format: 'esm',
    conditions: ['workerd', 'worker'],
    external: ['*.wasm', 'cloudflare:*'],
  });
  const wasm = readFileSync(`${root}evaluator/js/dist/workerd/wasm/plangate.wasm`);
  const settings = {
    cf: false,
    host: '127.0.0.1',
    compatibilityDate: '2026-04-01',
    modulesRoot: root,
    modules: [
      { type: 'ESModule', path: `${root}worker.js`, contents: outputFiles[0].text },
      { type: 'CompiledWasm', path: `${root}plangate.wasm`, contents: wasm },
    ],
    ...options,
  };
  const miniflare = new Miniflare(settings);
  let stopping;
  const stop = () => (stopping ??= miniflare.dispose());
  t.after(stop);
  const url = (await miniflare.ready).href;
  return { miniflare, url, stop, send: (path, init) => send(url, path, init) };
}
