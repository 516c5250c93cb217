// Runs evaluator/examples/axum_gate.rs as its reader would.
import assert from 'node:assert/strict';
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { test } from 'node:test';
import { fileURLToPath } from 'node:url';
import { OTHER_KEY, payload, sign, sub } from './notation.mjs';

const cwd = fileURLToPath(new URL('../../evaluator', import.meta.url));
const HOUR = 3_600_000;

async function startExample(t) {
  // From the workspace's root, so that what `cargo test` has built is used again.
  const build = ['build', '--locked', '--quiet', '--example', 'axum_gate', '--message-format=json'];
  const messages = execFileSync('cargo', build, { cwd: `${cwd}/..`, encoding: 'utf8', maxBuffer: 1 << 26 });
  const { executable } = messages
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line))
    .findLast((it) => it.executable);
  const child = spawn(executable, ['examples/data/jwks.json', '127.0.0.1:0'], {
    cwd,
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  t.after(() => child.kill());
  const [line] = await Promise.race([once(child.stdout, 'data'), once(child, 'exit')]);
  assert.match(String(line), /^listening on /);
  return String(line).match(/http:\S+/)[0];
}

test('the axum example gates its routes', async (t) => {
  const url = await startExample(t);
  const now = Math.floor(Date.now() / 1000) * 1000;
  const hours = (count) => new Date(now + count * HOUR).toISOString();
  const on = (plan, facts) =>
    payload({ issued: hours(-2), expires: hours(1), sub: sub(plan, { period: [hours(-2), hours(800)] }), ...facts });
  const get = (path, jws) => fetch(url + path, { headers: jws ? { 'plangate-snapshot': jws } : {} });
  const refusal = async (...request) => {
    const response = await get(...request);
    const { code, upgrade_to: upgrade } = await response.json();
    return [response.status, code, upgrade];
  };

  assert.equal(await (await get('/')).text(), 'open to all');
  assert.equal(await (await get('/export', sign(on('pro')))).text(), 'the reports of acme');
  assert.equal(await (await get('/search', sign(on('free')))).text(), 'results');
  assert.deepEqual(await refusal('/export', sign(on('free'))), [402, 'feature_not_included', 'pro']);
  assert.deepEqual(await refusal('/export'), [401, 'missing_snapshot', undefined]);
  assert.deepEqual(await refusal('/export', sign(on('pro'), { key: OTHER_KEY })), [
    401,
    'invalid_signature',
    undefined,
  ]);
  assert.deepEqual(await refusal('/export', sign(on('pro', { scope: 'catalog' }))), [
    401,
    'account_not_in_snapshot',
    undefined,
  ]);
  assert.deepEqual(await refusal('/export', sign(on('pro', { expires: hours(-1) }))), [401, 'snapshot_expired', null]);

  const usedUp = await get('/search', sign(on('free', { usage: [['api_calls', hours(-2), 100]] })));
  assert.equal(usedUp.status, 429);
  const days = usedUp.headers.get('retry-after') / 86_400;
  assert.ok(days > 27 && days < 31, `${days} days to the reset`);
});
