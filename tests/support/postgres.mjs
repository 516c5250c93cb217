// A Postgres of the test's own, which it may crash. It listens on a socket in its own folder, and on no port.
import assert from 'node:assert/strict';
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { chownSync, mkdtempSync, rmSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import pg from 'pg';

const finder = fileURLToPath(new URL('../../scripts/postgres.sh', import.meta.url));
export const programs = execFileSync(finder, { encoding: 'utf8', stdio: ['ignore', 'pipe', 'inherit'] }).trim();

/** Postgres and PgBouncer refuse to run as root. */
const id = (flag) => Number(execFileSync('id', [flag, 'nobody']));
export const unprivileged = process.getuid() === 0 ? { uid: id('-u'), gid: id('-g'), cwd: '/' } : {};

/** Starts a server program, and resolves to its `stop(signal)` once `url` takes connections. */
export async function serve(program, args, url) {
  const child = spawn(program, args, { ...unprivileged, stdio: ['ignore', 'ignore', 'pipe'] });
  let log = '';
  child.stderr.setEncoding('utf8').on('data', (text) => (log = (log + text).slice(-4000)));
  const exited = once(child, 'exit');
  const quit = () => child.kill('SIGQUIT');
  process.on('exit', quit);
  for (;;) {
    const client = new pg.Client(url).on('error', () => {});
    if (
      await client.connect().then(
        () => client.end().then(() => true),
        () => false,
      )
    )
      break;
    assert.equal(child.exitCode, null, `${program} exited: ${log}`);
    await sleep(20);
  }
  return async (signal) => {
    process.off('exit', quit);
    child.kill(signal);
    await exited;
  };
}

/** `{ url, folder, crash(), start(), remove() }`. With `durable: false` it does not wait for the disk. */
export async function startPostgres({ durable = true } = {}) {
  const folder = mkdtempSync('/tmp/plangate-test-');
  if (unprivileged.uid) chownSync(folder, unprivileged.uid, unprivileged.gid);
  const locale = process.platform === 'linux' ? 'C.UTF-8' : 'en_US.UTF-8';
  execFileSync(
    `${programs}/initdb`,
    ['-U', 'plangate', '-A', 'trust', '-E', 'UTF8', '--locale', locale, '--no-sync', `${folder}/data`],
    unprivileged,
  );
  const url = `postgres://plangate@localhost:5432/postgres?host=${folder}`;
  const settings = ['listen_addresses=', 'port=5432', 'max_connections=200', `fsync=${durable}`].flatMap((it) => [
    '-c',
    it,
  ]);
  let stop;
  const postgres = {
    url,
    folder,
    start: async () =>
      (stop = await serve(`${programs}/postgres`, ['-D', `${folder}/data`, '-k', folder, ...settings], url)),
    /** With no checkpoint and no goodbye, so that the next start has to recover. */
    crash: () => stop('SIGQUIT'),
    remove: () => postgres.crash().then(() => rmSync(folder, { recursive: true, maxRetries: 5 })),
  };
  await postgres.start();
  return postgres;
}
