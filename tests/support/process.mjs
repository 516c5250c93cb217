// Runs the plangate binary.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { fileURLToPath } from 'node:url';

export const root = fileURLToPath(new URL('../..', import.meta.url));
export const binary = process.env.PLANGATE_BIN ?? `${root}target/debug/plangate`;

/** This process's environment, without the settings that would leak into a server under test. */
export function cleanEnvironment() {
  const own = ([name]) => name === 'PLANGATE_POSTGRES_BIN' || !/^(PLANGATE_|DATABASE_URL$|https?_proxy$)/i.test(name);
  return Object.fromEntries(Object.entries(process.env).filter(own));
}

/** Runs a command to its end: `{ code, stdout, stderr }`. */
export async function run(args, { env, cwd } = {}) {
  const child = spawn(binary, args, { cwd, env: { ...cleanEnvironment(), ...env }, stdio: ['ignore', 'pipe', 'pipe'] });
  const output = { stdout: '', stderr: '' };
  for (const name of ['stdout', 'stderr']) child[name].setEncoding('utf8').on('data', (text) => (output[name] += text));
  const [code] = await once(child, 'close');
  return { code, ...output };
}

/** Starts `dev` or `serve`, and resolves when it listens: `{ url, child, output(), stop(signal) }`. */
export async function launch(args, env = {}, openFiles) {
  const limited = openFiles ? ['sh', '-c', `ulimit -n ${openFiles} && exec "$@"`, 'sh'] : [];
  const [program, ...words] = [...limited, binary, ...args];
  const child = spawn(program, words, { env: { ...cleanEnvironment(), ...env }, stdio: ['ignore', 'pipe', 'pipe'] });
  const exited = once(child, 'exit');
  const kill = () => child.kill('SIGKILL');
  process.on('exit', kill);
  void exited.then(() => process.off('exit', kill));
  let output = '';
  const url = await new Promise((resolve, reject) => {
    for (const stream of [child.stdout, child.stderr]) {
      stream.setEncoding('utf8').on('data', (text) => {
        output = (output + text).slice(-100_000);
        const listening = /listening on (http\S+)\n/.exec(output);
        if (listening) resolve(listening[1]);
      });
    }
    exited.then(() => reject(new Error(`plangate ${args.join(' ')} exited:\n${output}`)), reject);
  });
  const stop = async (signal = 'SIGTERM') => {
    child.kill(signal);
    return (await exited)[0];
  };
  return { url, child, output: () => output, stop };
}
