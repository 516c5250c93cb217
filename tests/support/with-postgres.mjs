// Runs a command beside a new, private Postgres, which it finds in PLANGATE_TEST_DATABASE_URL.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { programs, startPostgres } from './postgres.mjs';

const postgres = await startPostgres({ durable: false });
const env = { ...process.env, PLANGATE_TEST_DATABASE_URL: postgres.url, PLANGATE_POSTGRES_BIN: programs };
const command = spawn(process.argv[2], process.argv.slice(3), { env, stdio: 'inherit' });
for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => command.kill(signal));
const [code] = await once(command, 'exit');
await postgres.remove();
process.exit(code ?? 1);
