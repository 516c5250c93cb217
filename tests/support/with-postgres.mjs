// Runs a command beside a new, private Postgres, which it finds in PLANGATE_TEST_DATABASE_URL.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { chmodSync, mkdtempSync, rmSync } from 'node:fs';
import { launch } from './process.mjs';

const folder = mkdtempSync('/tmp/plangate-test-');
chmodSync(folder, 0o755);
const dev = await launch(['dev', '--listen', '127.0.0.1:0', '--data-dir', folder, '--no-worker']);
const env = { ...process.env, PLANGATE_TEST_DATABASE_URL: /Postgres: (\S+)/.exec(dev.output())[1] };
const command = spawn(process.argv[2], process.argv.slice(3), { env, stdio: 'inherit' });
for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => command.kill(signal));
const [code] = await once(command, 'exit');
await dev.stop();
rmSync(folder, { recursive: true });
process.exit(code ?? 1);
