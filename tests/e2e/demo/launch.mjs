// Runs the demo as `make demo` does, and drives its page.
import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { chmodSync, mkdtempSync } from 'node:fs';
import { cleanEnvironment, binary, root } from '../../support/process.mjs';
import { until } from '../../support/server.mjs';

/** A folder that Postgres's user can enter too. */
export function dataFolder() {
  const folder = mkdtempSync('/tmp/plangate-demo-');
  chmodSync(folder, 0o755);
  return folder;
}

/** In a process group of its own, like a job in a terminal. */
export function spawnDemo(folder, { ports = [0, 0], env } = {}) {
  const flags = ['--data-dir', folder, '--port', ports[0], '--plangate-port', ports[1]];
  const child = spawn(process.execPath, [`${root}web-demo/start.mjs`, ...flags], {
    env: { ...cleanEnvironment(), PLANGATE_BIN: binary, ...env },
    stdio: ['ignore', 'pipe', 'pipe'],
    detached: true,
  });
  const demo = { child, output: '', exited: once(child, 'close').then(([code]) => code) };
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (text) => (demo.output += text));
  demo.stop = () => (child.kill('SIGTERM'), demo.exited);
  process.once('exit', () => child.kill('SIGTERM'));
  return demo;
}

export async function startDemo(folder, options) {
  const demo = spawnDemo(folder, options);
  const printed = /Demo: +(\S+)\s+Console: +(\S+)\/console\s+Admin key: +(\S+)\n/;
  const [, url, plangateUrl, key] = await until(() => {
    assert.equal(demo.child.exitCode, null, demo.output);
    return printed.exec(demo.output);
  });
  return Object.assign(demo, { url, plangateUrl, key });
}

let workspaces = 0;

/** The page, signed in to a workspace of its own. An uncaught error or a broken security policy fails the test. */
export async function openPage(t, browser, demo, viewport = { width: 1360, height: 900 }) {
  const context = await browser.newContext({ viewport, reducedMotion: 'reduce' });
  const account = `team-${String(++workspaces).padStart(8, '0')}`;
  await context.addCookies([{ name: 'tidepool', value: account, url: demo.url }]);
  const page = await context.newPage();
  const [errors, requests] = [[], []];
  page.on('pageerror', (error) => errors.push(error.message));
  page.on('console', (message) => /Content Security Policy/i.test(message.text()) && errors.push(message.text()));
  page.on('request', (request) => requests.push(request.url()));
  t?.after(async () => {
    await context.close();
    assert.deepEqual(errors, []);
  });

  const part = (id) => page.getByTestId(id);
  const shows = (id, text) => part(id).filter({ hasText: text }).waitFor();
  const idle = () => page.locator('[data-busy=false]').waitFor();
  await page.goto(demo.url);
  await part('status').filter({ hasText: 'Live' }).waitFor({ state: 'attached' });
  return {
    page,
    account,
    requests,
    part,
    shows,
    idle,
    tells: (text) => page.getByRole('status').filter({ hasText: text }).waitFor(),
    allowed: (feature, allowed) => page.locator(`[data-testid=${feature}][data-allowed=${allowed}]`).waitFor(),
    async press(name, within) {
      await (within ? part(within) : page).getByRole('button', { name }).click();
      await idle();
    },
  };
}
