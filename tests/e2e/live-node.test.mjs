// `connect` in Node, against a real server behind a faulty network.
import assert from 'node:assert/strict';
import { execFile } from 'node:child_process';
import { test } from 'node:test';
import { promisify } from 'node:util';
import { connect } from 'plangate';
import { root } from '../support/process.mjs';
import { startServer, until } from '../support/server.mjs';
import { setClock, start } from './live/device.mjs';
import { faults } from './live/proxy.mjs';
import { stories } from './live/stories.mjs';

const setUp = stories((t) => {
  const items = new Map();
  const storage = { getItem: async (key) => items.get(key), setItem: async (key, value) => items.set(key, value) };
  let running;
  t.after(() => (running?.live?.close(), setClock(0)));
  return {
    async start(options, clockError) {
      running?.live?.close();
      setClock(clockError);
      const app = (running = await start({ storage, ...options }));
      return { ask: async (question, argument) => question(app, argument) };
    },
  };
});

test('the waits between tries double, even if each stream sends a snapshot before it breaks', async (t) => {
  const { server, proxy, account, open } = await setUp(t);
  const jws = await server.get(`/v1/accounts/${account}/snapshot`);
  proxy.fail({ stream: (response) => response.end(`data: ${jws}\n\n`) });
  // A stream that lasts a second counts as healthy, and on a busy machine any could. So the clock stands still.
  await open({ pollInterval: 30_000 });
  const now = Date.now();
  Date.now = () => now;
  await until(() => proxy.count('stream') === 5 || performance.now() - proxy.log[0].at > 60_000);
  const times = proxy.log.filter((it) => it.route === 'stream').map((it) => it.at);
  // Lower bounds only: a slow machine can but lengthen a wait.
  for (const [index, least] of [120, 245, 495, 995].entries()) assert.ok(times[index + 1] - times[index] > least);
});

test('with `stream: false` it only polls, and a refresh is one request', async (t) => {
  const { proxy, open, subscribe, cancel } = await setUp(t);
  const eager = await open({ stream: false });
  await subscribe();
  await eager.hears(true);
  const lazy = await open({ stream: false, pollInterval: 600_000 });
  await cancel();
  const polls = proxy.count('snapshot');
  await lazy.ask((it) => it.live.refresh());
  assert.equal((await lazy.check()).allowed, false);
  await lazy.ask((it) => it.live.refresh());
  assert.deepEqual([proxy.count('snapshot') - polls, proxy.count('stream')], [2, 0]);
});

test('an answer that breaks off is a network_error', async (t) => {
  const { proxy, open } = await setUp(t);
  const app = await open({ stream: false, pollInterval: 600_000 });
  proxy.fail({ snapshot: (response) => response.write('eyJ', () => faults.cut(response)) });
  await assert.rejects(
    app.ask((it) => it.live.refresh()),
    { name: 'PlangateError', code: 'network_error' },
  );
});

test('storage that is broken, full or holds rubbish stops nothing', async (t) => {
  const { open } = await setUp(t);
  const fail = () => assert.fail('no storage');
  for (const getItem of [fail, () => 'null', () => '{', () => '{"jws":"a.b.c","keys":7,"skew":0}']) {
    const app = await open({ storage: { getItem, setItem: fail } });
    assert.equal((await app.check()).plan, 'free');
    await app.reports('storage_failed');
  }
});

test('a new database at the same address takes over, though its revisions are lower', async (t) => {
  const { server, proxy, open, subscribe } = await setUp(t);
  await subscribe();
  const app = await open();
  await app.becomes('streaming');
  proxy.server = await startServer(t, { catalog: await server.get('/v1/catalog') });
  proxy.fail({});
  await app.hears(false);
});

test('options that cannot work are named', async (t) => {
  const { proxy, account } = await setUp(t);
  const options = { url: proxy.url, account, token: 'any' };
  for (const pollInterval of [0, -1, NaN, Infinity, 'often']) {
    await assert.rejects(connect({ ...options, pollInterval }), { code: 'invalid_options', message: /pollInterval/ });
  }
  await assert.rejects(connect({ ...options, account: '\ud800' }), { code: 'invalid_account' });
  await assert.rejects(connect({ ...options, token: async () => ({}) }), { code: 'token_unavailable' });
  assert.deepEqual(proxy.log, []);
});

test('after close, nothing keeps the process alive', async (t) => {
  const { server, account } = await setUp(t);
  const options = JSON.stringify({ url: server.url, account, token: await server.token(account) });
  const script = `const live = await (await import('plangate')).connect(${options});
    live.subscribe(() => live.status === 'streaming' && live.close());
    process.on('exit', () => console.log(live.status));`;
  const args = ['--input-type=module', '-e', script];
  const { stdout } = await promisify(execFile)(process.execPath, args, { cwd: root, timeout: 60_000 });
  assert.equal(stdout, 'closed\n');
});
