// `connect` in Chromium, from another origin than the server's, behind a faulty network.
import assert from 'node:assert/strict';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { after, before, test } from 'node:test';
import { build } from 'esbuild';
import { openBrowser } from '../support/browser.mjs';
import { root } from '../support/process.mjs';
import { until } from '../support/server.mjs';
import { faults } from './live/proxy.mjs';
import { stories } from './live/stories.mjs';

const entryPoints = [`${root}tests/e2e/live/device.mjs`];
const script = (await build({ entryPoints, bundle: true, globalName: 'device', write: false })).outputFiles[0].text;
const site = createServer((request, response) => {
  if (request.url === '/app.js') return response.setHeader('content-type', 'text/javascript').end(script);
  response.setHeader('content-security-policy', `script-src 'self' ${site.wasm ? "'wasm-unsafe-eval'" : ''}`);
  response.setHeader('content-type', 'text/html').end('<script src="/app.js"></script>');
});
let browser, page;

before(async () => {
  await once(site.listen(0, '127.0.0.1'), 'listening');
  browser = await openBrowser();
});
after(async () => {
  await browser?.close();
  site.close().closeAllConnections();
});

const setUp = stories(async (t) => {
  const context = await browser.newContext();
  const uncaught = [];
  site.wasm = true;
  page = (await context.newPage()).on('pageerror', (error) => uncaught.push(error.message));
  t.after(async () => {
    await context.close();
    assert.deepEqual(uncaught, []);
  });
  return {
    async start(options, clockError) {
      await page.goto(`http://127.0.0.1:${site.address().port}/`);
      if (clockError) await page.evaluate((ms) => window.device.setClock(ms), clockError);
      const app = await page.evaluateHandle((options) => window.device.start(options), options);
      return { ask: (question, argument) => app.evaluate(question, argument) };
    },
  };
});

test('a stream that never answers, or falls silent, is given up', async (t) => {
  const { proxy, open, subscribe } = await setUp(t);
  await page.clock.install();
  proxy.fail({ stream: faults.hang });
  const app = await open();
  await until(() => proxy.openStreams() === 1);
  const held = await app.ask((it) => it.live.snapshot.jws);
  proxy.faults = { stream: faults.event(held, '') };
  await page.clock.fastForward(10_000);
  await app.becomes('streaming');

  await subscribe();
  proxy.up();
  await page.clock.fastForward(45_000);
  await app.hears(true);
  assert.deepEqual(await app.ask((it) => it.errors), ['network_error', 'network_error']);
});

test('when the browser comes online, the backoff is cut short', async (t) => {
  const { open, subscribe } = await setUp(t);
  const app = await open({ stream: false, pollInterval: 3_600_000 });
  await page.context().setOffline(true);
  await subscribe();
  await page.context().setOffline(false);
  await app.hears(true);
});

test('a stored snapshot that was edited is not used', async (t) => {
  const { proxy, open } = await setUp(t);
  await open({ stream: false, pollInterval: 3_600_000 });
  await page.evaluate(() => {
    const key = localStorage.key(0);
    localStorage.setItem(key, localStorage.getItem(key).replace('.eyJ', '.eyK'));
  });
  proxy.down();
  assert.equal((await open({ token: 'any' })).failure.code, 'network_error');
  proxy.up();
  assert.equal((await (await open()).check()).plan, 'free');
});

test('a policy that forbids WebAssembly is a loud error, even with a stored snapshot', async (t) => {
  const { open } = await setUp(t);
  await open();
  site.wasm = false;
  const { failure } = await open();
  assert.deepEqual([failure.name, failure.code], ['PlangateError', 'wasm_load_failed']);
  assert.match(failure.message, /'wasm-unsafe-eval'/);
});
