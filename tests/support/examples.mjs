// Type-checks and runs the TypeScript examples, in the way that the docs tell a reader to.
import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { build } from 'esbuild';
import { cleanEnvironment, root } from './process.mjs';

export const starterCatalog = readFileSync(`${root}server/src/cli/starter.toml`, 'utf8');

function start(command, args, { cwd = root, env } = {}) {
  const child = spawn(command, args, { cwd, env: { ...cleanEnvironment(), ...env } });
  const started = { child, stdout: '', stderr: '', closed: once(child, 'close') };
  for (const name of ['stdout', 'stderr']) child[name].setEncoding('utf8').on('data', (it) => (started[name] += it));
  return started;
}

async function finish(started) {
  const [code] = await started.closed;
  assert.equal(code, 0, `${started.child.spawnargs.join(' ')}\n${started.stdout}\n${started.stderr}`);
  return started.stdout;
}

/** The output of a command that must succeed. Options: `cwd`, `env`. */
export function execute(command, args, options) {
  const started = start(command, args, options);
  started.child.stdin.end();
  return finish(started);
}

export const typeCheck = (project) => execute(`${root}node_modules/.bin/tsc`, ['-p', project]);

async function startExample(file, server, env) {
  const bundle = { bundle: true, platform: 'node', format: 'esm', packages: 'external', write: false };
  const { outputFiles } = await build({ ...bundle, entryPoints: [`${root}examples/${file}`] });
  const settings = { PLANGATE_URL: server.url, PLANGATE_KEY: server.key, ...env };
  const started = start(process.execPath, ['--input-type=module'], { env: settings });
  started.child.stdin.end(outputFiles[0].text);
  return started;
}

/** The lines that an example prints. */
export async function runExample(file, server) {
  return (await finish(await startExample(file, server))).trimEnd().split('\n');
}

/** The URL of an example that listens until the test `t` ends. */
export async function serveExample(t, file, server) {
  const started = await startExample(file, server, { PORT: '0' });
  t.after(() => started.child.kill());
  return new Promise((resolve, reject) => {
    started.child.stdout.on('data', () => {
      const listening = /listening on (\S+)\n/.exec(started.stdout);
      if (listening) resolve(listening[1]);
    });
    started.closed.then(() => reject(new Error(`${file} exited:\n${started.stderr}`)), reject);
  });
}
