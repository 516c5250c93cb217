// Whole price lists with their right answers. PLANGATE_PRICINGS names a folder with more of them:
// NAME.toml beside NAME.answers.json, which holds `{plan: {feature: value}}`.
import assert from 'node:assert/strict';
import { readFileSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { A, inParallel, startServer } from '../support/server.mjs';
import { START, folderOf, has } from './shop.mjs';

const CATALOG = `
[features]
sharing = { type = "boolean" }
storageGb = { type = "limit" }
guests = { type = "limit" }
payBy = { type = "config" }

[plans]
starter = { name = "Starter", price = 0, features = { storageGb = 0.5, guests = 0, payBy = "None" } }
team = { name = "Team", price = "8.75", extends = "starter", features = { sharing = true, guests = 10 } }

[plans.company]
name = "Company"
price = "custom"
extends = "team"
features = { storageGb = "unlimited", payBy = ["CARD", "INVOICE"] }
`;

const ANSWERS = {
  starter: { sharing: false, storageGb: 0.5, guests: 0, payBy: 'None' },
  team: { sharing: true, storageGb: 0.5, guests: 10, payBy: 'None' },
  company: { sharing: true, storageGb: 'unlimited', guests: 10, payBy: ['CARD', 'INVOICE'] },
};

async function givesItsAnswers(t, folder, name) {
  const answers = JSON.parse(readFileSync(join(folder, `${name}.answers.json`), 'utf8'));
  const server = await startServer(t, { now: START });
  has(await server.cli(['catalog', 'apply', join(folder, `${name}.toml`)]), { code: 0, stderr: '' });
  assert.deepEqual(
    (await server.get('/v1/plans')).entries.map((it) => it.code).toSorted(),
    Object.keys(answers).toSorted(),
  );
  let count = 0;
  for (const [plan, values] of Object.entries(answers)) {
    await server.subscribe(plan, plan);
    const { features } = await server.get(A(plan, '/entitlements'));
    assert.deepEqual(Object.fromEntries(features.map((it) => [it.key, it.value])), values);
    const snapshots = [await server.snapshot(plan), await server.snapshot(plan, '?compact')];
    const accounts = snapshots.map((it) => it.account(plan).at(Date.parse(START)));
    for (const account of accounts) {
      assert.deepEqual(Object.fromEntries(account.entitlements().features.map((it) => [it.key, it.value])), values);
    }
    await inParallel(features, 4, async ({ key, feature_type: type }) => {
      const value = values[key];
      const allowed = type === 'config' ? value !== null : value !== false && value !== 0;
      assert.equal((await server.check(plan, key)).allowed, allowed, `${plan} ${key}`);
      for (const account of accounts) {
        assert.equal(account.allowed(key), allowed, `${plan} ${key}`);
        if (type !== 'limit') continue;
        assert.deepEqual(account.remaining(key), { ok: true, value: value === 'unlimited' ? Infinity : value });
      }
    });
    count += features.length;
  }
  t.diagnostic(`${count} values`);
}

test('the server and the WebAssembly evaluator give every value of a small price list', (t) =>
  givesItsAnswers(t, folderOf(t, { 'small.toml': CATALOG, 'small.answers.json': ANSWERS }), 'small'));

const folder = process.env.PLANGATE_PRICINGS;
if (folder) {
  test('and of each price list in PLANGATE_PRICINGS', async (t) => {
    const names = new Set(
      readdirSync(folder).flatMap((file) => /^(.+)\.(?:toml|answers\.json)$/.exec(file)?.[1] ?? []),
    );
    assert.ok(names.size > 0, `${folder} holds no price list`);
    for (const name of names) await t.test(name, (each) => givesItsAnswers(each, folder, name));
  });
}
