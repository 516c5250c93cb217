// Installs from the last commit, not from the work tree. Each of these builds everything anew, which takes minutes.
import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { delimiter } from 'node:path';
import { test } from 'node:test';
import { pathToFileURL } from 'node:url';
import { execute, starterCatalog } from '../support/examples.mjs';
import { cleanEnvironment, root } from '../support/process.mjs';
import { ADMIN_KEY, Api, createDatabase, until } from '../support/server.mjs';
import { assertRunsOnNode, customer, folderOf, install } from './project.mjs';

const repository = pathToFileURL(root).href.replace(/\/$/, '');
const commit = (await execute('git', ['rev-parse', 'HEAD'])).trim();

test('`cargo install --git` gives a working server, with no Node and no database', async (t) => {
  const cwd = folderOf(t);
  mkdirSync(`${cwd}/forbidden`);
  for (const tool of ['node', 'npm', 'npx']) {
    writeFileSync(`${cwd}/forbidden/${tool}`, `#!/bin/sh\ntouch '${cwd}/used'\nexit 127\n`, { mode: 0o755 });
  }
  const env = { PATH: `${cwd}/forbidden${delimiter}${process.env.PATH}` };
  await execute('cargo', ['install', '--git', repository, '--rev', commit, '--locked', '--root', cwd], { cwd, env });
  assert.ok(!existsSync(`${cwd}/used`), 'the build ran Node');

  const settings = { ...cleanEnvironment(), DATABASE_URL: await createDatabase(), PLANGATE_ADMIN_KEY: ADMIN_KEY };
  const child = spawn(`${cwd}/bin/plangate`, ['serve', '--listen', '127.0.0.1:0'], { cwd, env: settings });
  t.after(() => child.kill('SIGKILL'));
  let output = '';
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (text) => (output += text));
  const [, url] = await until(() => {
    assert.equal(child.exitCode, null, output);
    return /listening on (http\S+)\n/.exec(output);
  });
  const server = new Api(url);
  await server.apply(starterCatalog);
  await server.subscribe('acme', 'pro');
  assert.equal((await server.snapshot('acme')).account('acme').allowed('export_csv'), true);
});

test('`npm install` from a git URL gives a working package', async (t) => {
  const cwd = folderOf(t);
  await install(cwd, `git+${repository}#${commit}`);
  await assertRunsOnNode(cwd, await customer(t));
});
