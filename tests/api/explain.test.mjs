// Where a value comes from, `plangate check`, and `plangate types`.
import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { mkdirSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { root, run } from '../support/process.mjs';
import { A } from '../support/server.mjs';
import { START, folderOf, has, sharedServer, shop } from './shop.mjs';

const catalog = shop(
  (it) => (it.features['odd.key:1'] = { type: 'boolean', description: 'Ends a comment: */\nand a line' }),
);
const server = await sharedServer({ catalog, now: START });
await server.subscribe('acme', 'pro', { quantity: 2, addons: { extra_calls: 3 } });
await server.post(A('acme', '/credits'), {
  feature: 'api_calls',
  amount: 40,
  expires_at: '2036-02-10T00:00:00Z',
  reason: 'Outage',
});
await server.put(A('acme', '/overrides/projects'), { value: 99, reason: 'Pilot' });

test('the API and the evaluator name the same sources', async () => {
  const offline = (await server.snapshot('acme')).account('acme').at(Date.parse(START));
  const row = (it) => [
    it.kind,
    it.code,
    it.version,
    it.inherited_from ?? it.inheritedFrom ?? null,
    it.value,
    it.quantity,
    it.applied,
  ];
  const expected = {
    support: [['plan', 'pro', 1, 'free', 'community', 1, true]],
    api_calls: [
      ['plan', 'pro', 1, null, 500, 1, true],
      ['addon', 'extra_calls', 1, null, 200, 3, true],
      ['credit', null, null, null, 40, 1, true],
    ],
    projects: [
      ['plan', 'pro', 1, null, { per_unit: 5 }, 2, false],
      ['override', null, null, null, 99, 1, true],
    ],
    unknown: [],
  };
  for (const [feature, sources] of Object.entries(expected)) {
    const answer = await server.get(A('acme', `/entitlements/${feature}/explain`));
    assert.deepEqual(answer.sources.map(row), sources);
    assert.deepEqual(offline.explain(feature).map(row), sources);
    assert.deepEqual(answer.decision, await server.check('acme', feature));
  }
});

test('`plangate check` prints the decision and its sources, and exits with 3 on a denial', async () => {
  const check = (...args) => server.cli(['check', ...args]);
  const lines = [
    'allowed',
    '  plan        pro',
    '  limit       1140',
    '  used        0',
    '  remaining   1140',
    '  resets_at   2036-02-29T10:30:00Z',
    '  valid_until 2036-02-10T00:00:00Z',
    '  from        plan pro, version 1: 500',
    '  from        add-on extra_calls, version 1: 200 x 3',
    '  from        credit: 40, until 2036-02-10T00:00:00Z, because: Outage',
  ];
  has(await check('acme', 'api_calls'), { code: 0, stdout: `${lines.join('\n')}\n` });
  assert.match((await check('acme', 'projects')).stdout, /5 x 2, not applied\n.*override: 99, because: Pilot/);
  assert.match((await check('acme', 'support')).stdout, /inherited from free: "community"/);
  const denied = await check('acme', 'api_calls', '--amount', '2000', '--json');
  assert.equal(denied.code, 3);
  has(JSON.parse(denied.stdout).decision, { reason: 'limit_reached', upgrade_to: 'scale' });
  has(await check('-1001', 'sso'), { code: 3 });
  has(await check('acme', 'api_calls', '--amount', 'lots'), {
    code: 1,
    stderr: 'error: invalid_request: amount: is not a number\n',
  });
  assert.match((await run(['check', 'acme', 'sso'])).stderr, /set PLANGATE_KEY/);
});

test('with `plangate types`, a misspelt feature key does not compile', async (t) => {
  const cwd = folderOf(t, {
    'shop.json': catalog,
    'package.json': { type: 'module' },
    'tsconfig.json': { compilerOptions: { strict: true, noEmit: true, module: 'nodenext', types: [] } },
    'app.ts': `import type { Account } from 'plangate';
      export const right = (it: Account) => [it.allowed('export_csv'), it.check('odd.key:1'), it.remaining('api_calls')];
      export const wrong = (it: Account) => it.allowed('export_cvs');`,
  });
  mkdirSync(join(cwd, 'node_modules'));
  symlinkSync(root, join(cwd, 'node_modules/plangate'));
  has(await server.cli(['types', '--out', 'features.ts'], { cwd }), { code: 0 });
  assert.equal((await run(['types', 'shop.json'], { cwd })).stdout, readFileSync(join(cwd, 'features.ts'), 'utf8'));
  const { stdout } = spawnSync(join(root, 'node_modules/.bin/tsc'), ['--pretty', 'false'], { cwd, encoding: 'utf8' });
  assert.match(stdout, /^app\.ts\(3,\d+\): error TS2345: Argument of type '"export_cvs"'[^\n]*\n$/);
});
