// A user's project: a folder outside the checkout, and a customer to ask about.
import assert from 'node:assert/strict';
import { existsSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { execute, starterCatalog } from '../support/examples.mjs';
import { root } from '../support/process.mjs';
import { A, startServer } from '../support/server.mjs';

/** A folder that holds `files`, and is removed when the test `t` ends. */
export function folderOf(t, files = {}) {
  const folder = mkdtempSync(join(tmpdir(), 'plangate-project-'));
  t.after(() => rmSync(folder, { recursive: true, force: true, maxRetries: 3 }));
  for (const [name, text] of Object.entries({ 'package.json': '{ "private": true }', ...files })) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), text);
  }
  return folder;
}

export const install = (cwd, ...packages) =>
  execute('npm', ['install', '--no-audit', '--no-fund', ...packages], { cwd });

/** A project with dist/plangate.tgz and `packages` installed. */
export async function project(t, files, ...packages) {
  const tarball = `${root}dist/plangate.tgz`;
  assert.ok(existsSync(tarball), `${tarball} is missing: run \`make test-packages\``);
  const folder = folderOf(t, files);
  await install(folder, tarball, ...packages);
  return folder;
}

/** A server on which `acme` has the starter catalog's Pro plan. */
export async function customer(t) {
  const server = await startServer(t, { catalog: starterCatalog });
  await server.subscribe('acme', 'pro');
  return server;
}

/** An expression that asks the evaluator three questions, given `load`. It gives `ANSWERS`. */
export async function checkFor(server) {
  const [jws, keys] = [await server.get(A('acme', '/snapshot')), await server.jwks()];
  return `load(${JSON.stringify(jws)}, { keys: ${JSON.stringify(keys)} })
    .then((snapshot) => snapshot.account('acme'))
    .then((it) => [it.allowed('export_csv'), it.allowed('sso'), it.check('api_calls').remaining].join(' '))`;
}
export const ANSWERS = 'true false 10000';

/** Runs a check in a project under plain Node, by `import` and by `require`. */
export async function assertRunsOnNode(cwd, server) {
  const check = `${await checkFor(server)}.then(console.log)`;
  writeFileSync(join(cwd, 'check.mjs'), `import { load } from 'plangate';\n${check}`);
  writeFileSync(join(cwd, 'check.cjs'), `const { load } = require('plangate');\n${check}`);
  for (const file of ['check.mjs', 'check.cjs']) {
    assert.equal(await execute(process.execPath, [file], { cwd }), `${ANSWERS}\n`, file);
  }
}
