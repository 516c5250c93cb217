// The runners for wasm in Node and in Chromium. The native one is evaluator/tests/conformance.rs.
import assert from 'node:assert/strict';
import { readFileSync, readdirSync } from 'node:fs';
import { test } from 'node:test';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';
import { load } from 'plangate';
import { openBrowser } from '../support/browser.mjs';
import { answerFile } from './answer.mjs';
import { JWKS } from './notation.mjs';
import { caseFiles } from './sign.mjs';

const here = (path) => fileURLToPath(new URL(path, import.meta.url));
const files = readdirSync(here('cases')).map((name) => [name, readFileSync(here(`cases/${name}`), 'utf8')]);

async function conforms(t, run) {
  for (const [name, text] of files) {
    await t.test(name, async () => {
      const answers = JSON.parse(await run(text));
      JSON.parse(text).groups.forEach(({ name: group, refused, cases }, index) => {
        const got = answers[index];
        if (refused || !Array.isArray(got)) return assert.deepEqual({ group, ...got }, { group, error: refused });
        cases.forEach((it, place) => assert.deepEqual({ group, ...it, answer: got[place] }, { group, ...it }));
      });
    });
  }
}

test('the case files are those that sign.mjs writes', async () => {
  assert.deepEqual(Object.fromEntries(files), await caseFiles(), 'run: node tests/conformance/sign.mjs');
});

test('wasm in Node', (t) => conforms(t, answerFile));

test('wasm in Chromium', async (t) => {
  const bundle = await build({ entryPoints: [here('answer.mjs')], bundle: true, globalName: 'runner', write: false });
  const page = await (await openBrowser(t)).newPage();
  await page.addScriptTag({ content: bundle.outputFiles[0].text });
  await conforms(t, (text) => page.evaluate((file) => globalThis.runner.answerFile(file), text));
});

test('a snapshot over 16 MiB, too large for a case file, is refused', async () => {
  await assert.rejects(load('a'.repeat((16 << 20) + 1), { keys: JWKS }), { code: 'snapshot_too_large' });
});
