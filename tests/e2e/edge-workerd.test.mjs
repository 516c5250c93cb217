// Both modes in real workerd, against a real server.
import assert from 'node:assert/strict';
import { mkdtempSync, rmSync } from 'node:fs';
import http from 'node:http';
import { tmpdir } from 'node:os';
import { test } from 'node:test';
import { DAY, START, listen, startOrigin, startWorker } from '../support/edge.mjs';
import { ADMIN_KEY, inParallel, range, until } from '../support/server.mjs';

/** Stands before the server, to count the Worker's calls and to hold them up. */
async function startRelay(t, target) {
  const relay = { calls: [], held: undefined };
  relay.hold = () => void (relay.held = []);
  relay.release = () => {
    for (const pass of relay.held) pass();
    relay.held = undefined;
  };
  relay.url = await listen(t, (request, response) => {
    relay.calls.push(request.url);
    const pass = () => {
      const onward = http.request(
        target + request.url,
        { method: request.method, headers: request.headers },
        (answer) => answer.pipe(response.writeHead(answer.statusCode, answer.headers)),
      );
      request.pipe(onward.on('error', () => response.writeHead(502).end()));
    };
    if (relay.held) relay.held.push(pass);
    else pass();
  });
  return relay;
}

test('a Worker gates 1,000 accounts in both modes', async (t) => {
  const server = await startOrigin(t);
  const relay = await startRelay(t, server.url);
  const ids = range(1000).map((n) => `account-${n}`);
  const pays = new Set(ids.filter((_, n) => n % 3));
  const tokens = new Map();
  await inParallel(ids, 8, async (id) => {
    await server.subscribe(id, pays.has(id) ? 'pro' : 'free');
    tokens.set(id, await server.compact(id));
  });

  const kvPersist = mkdtempSync(`${tmpdir()}/plangate-kv-`);
  const start = (NOW) => {
    const bindings = { URL: relay.url, KEY: ADMIN_KEY, NOW };
    return startWorker(t, 'tests/support/edge-worker.mjs', { bindings, kvNamespaces: ['COPY'], kvPersist });
  };
  let worker = await start(START);
  const state = async () => JSON.parse((await worker.send('/state')).text);
  const idle = () => until(async () => (await state()).background === 0);
  const clock = (now) => worker.send(`/clock/${now}`);
  const ask = (mode, id, path = 'export', signal) => {
    const headers = { 'x-account': id, ...(mode === 'token' && { cookie: `theme=dark; plangate=${tokens.get(id)}` }) };
    return worker.send(`/${mode}/${path}`, { headers, signal });
  };
  const expectRight = (mode, count) =>
    inParallel(range(count), 16, async (n) => {
      const id = ids[(n * 7) % 1000];
      const { status, text } = await ask(mode, id);
      if (pays.has(id)) assert.deepEqual([status, text], [200, id]);
      else assert.deepEqual([status, JSON.parse(text).upgrade_to], [402, 'pro'], id);
    });

  await t.test('a cold isolate loads once, though the request that began the load is cancelled', async () => {
    relay.hold();
    const cancel = new AbortController();
    const first = ['replica', 'token'].map((mode) => ask(mode, ids[1], 'export', cancel.signal).catch(() => 'gone'));
    await until(() => relay.held.length === 3);
    const others = Promise.all([expectRight('replica', 50), expectRight('token', 50)]);
    cancel.abort();
    assert.deepEqual(await Promise.all(first), ['gone', 'gone']);
    relay.release();
    await others;
    await idle();
    // Four pages for the replica, and four for its copy.
    assert.equal(relay.calls.filter((it) => it.startsWith('/v1/snapshots/accounts')).length, 8);
    assert.equal(relay.calls.filter((it) => it === '/v1/snapshots/catalog').length, 1);
  });

  for (const mode of ['token', 'replica']) {
    await t.test(`${mode} mode answers 10,000 requests with no call to the server`, async () => {
      relay.calls.length = 0;
      await expectRight(mode, 10_000);
      assert.deepEqual(relay.calls, []);
    });
  }

  await t.test('a cancellation reaches the replica in one interval, and no request waits for it', async () => {
    await server.act(ids[1], 'cancel');
    relay.hold();
    await clock(START + 5000);
    await expectRight('replica', 100);
    await until(() => relay.held.length);
    assert.equal(relay.calls.length, 1);
    relay.release();
    await idle();
    const { status, text } = await ask('replica', ids[1]);
    assert.deepEqual([status, JSON.parse(text).cause], [402, 'canceled']);
    pays.delete(ids[1]);
    tokens.set(ids[1], await server.compact(ids[1]));
  });

  await t.test('usage comes back in batches, after the responses', async () => {
    await inParallel(range(200), 16, (n) => ask(n % 2 ? 'token' : 'replica', ids[2], 'api'));
    await idle();
    assert.equal((await server.check(ids[2], 'api_calls')).used, 200);
    assert.deepEqual((await state()).errors, []);
  });

  await t.test('both go on with the server stopped, and a token is refused once it expires', async () => {
    // Late enough for the copy to be saved again, now with the cancellation.
    await clock(START + 300_000);
    await ask('replica', ids[2]);
    await idle();
    await server.stop();
    await clock(START + 899_999);
    await expectRight('token', 1000);
    await expectRight('replica', 1000);
    await idle();
    assert.ok((await state()).errors.includes('http_error'));
    await clock(START + 900_000);
    const { status, text } = await ask('token', ids[2]);
    assert.deepEqual([status, JSON.parse(text).code], [401, 'snapshot_expired']);
  });

  await t.test('a new isolate starts from KV with the server stopped, and denies after expiry', async () => {
    await worker.stop();
    worker = await start(START + DAY - 1);
    await expectRight('replica', 1000);
    await clock(START + DAY);
    const { status, text } = await ask('replica', ids[2]);
    assert.deepEqual([status, JSON.parse(text).code], [503, 'snapshot_expired']);
  });
  await worker.stop();
  rmSync(kvPersist, { recursive: true });
});
