import assert from 'node:assert/strict';
import { test } from 'node:test';
import { Webhook } from 'standardwebhooks';
import { listen } from '../support/listener.mjs';
import { A, range, startServer, until } from '../support/server.mjs';
import { catalog } from './catalog.mjs';

const env = { PLANGATE_ALLOW_PRIVATE_WEBHOOKS: 'true' };
const start = (t) => startServer(t, { catalog, now: '2030-01-01T00:00:00Z', env });
const never = () => new Promise(() => {});

/** An endpoint that keeps what it is sent. `answer` may be replaced. */
async function endpoint(t, server, event_types) {
  const it = { received: [], answer: () => [204] };
  const url = await listen(t, ({ headers }, body) => {
    it.received.push({ headers, body, ...JSON.parse(body) });
    return it.answer();
  });
  Object.assign(it, await server.post('/v1/webhooks', { url: `${url}/private-path`, event_types }));
  it.deliveries = async (api = server) => (await api.get(`/v1/webhooks/${it.id}/deliveries?per_page=1000`)).entries;
  return it;
}

const verify = (secret, { body, headers }) => new Webhook(secret).verify(body, headers);

test('the Standard Webhooks library verifies a delivery, also through a rotation', async (t) => {
  const server = await start(t);
  const hook = await endpoint(t, server, ['subscription.*']);
  await server.subscribe('<b>é</b>', 'basic');
  const first = await until(() => hook.received[0]);
  const { type, timestamp, data } = verify(hook.secret, first);
  assert.deepEqual(
    [type, timestamp, data.account_id, data.after.plan_code],
    ['subscription.created', '2030-01-01T00:00:00Z', '<b>é</b>', 'basic'],
  );

  const { secret } = await server.post(`/v1/webhooks/${hook.id}/rotate`);
  assert.throws(() => verify(secret, first));
  await server.act('<b>é</b>', 'pause');
  const second = await until(() => hook.received[1]);
  assert.deepEqual(
    [verify(secret, second).type, verify(hook.secret, second).type],
    ['subscription.paused', 'subscription.paused'],
  );

  await server.sql("UPDATE webhook_endpoints SET old_secret_until = now() - interval '1 second'");
  await server.act('<b>é</b>', 'resume');
  const third = await until(() => hook.received[2]);
  assert.throws(() => verify(hook.secret, third));
  assert.doesNotMatch(JSON.stringify(await server.events()), /whsec_|private-path/);
});

test('`entitlements.changed` is sent for every cause, time included, and for no other', async (t) => {
  const server = await start(t);
  const hook = await endpoint(t, server, ['entitlements.changed']);
  const causes = [
    () => server.subscribe('acme', 'pro'),
    () => server.act('acme', 'change', { addons: { calls: 1 } }),
    () => server.put(A('acme', '/overrides/support'), { value: 'phone', expires_at: '2030-01-02T00:00:00Z' }),
    () => server.post(A('acme', '/credits'), { feature: 'api_calls', amount: 5, expires_at: '2030-01-03T00:00:00Z' }),
    () => server.clock('2030-01-02T00:00:00Z'),
    () => server.clock('2030-01-03T00:00:00Z'),
    () => server.apply(catalog.replace('api_calls = 1000', 'api_calls = 2000')),
    () => server.clock('2030-01-15T00:00:00Z'),
  ];
  for (const [index, cause] of causes.entries()) {
    await cause();
    await server.put(A('acme'), { name: `No change of access ${index}` });
    await until(() => hook.received[index], String(cause));
  }
  assert.equal(
    (await server.events({ type: 'entitlements.changed' })).filter((it) => it.id >= hook.received[0].data.id).length,
    causes.length,
  );
  const { timestamp, data } = hook.received.at(-1);
  assert.deepEqual(
    [timestamp, data.before.plan, data.after.plan, data.after.features.export_csv],
    ['2030-01-15T00:00:00Z', 'pro', null, false],
  );
});

test('a failure is retried under one id, later each time, logged, given up on, and replayed', async (t) => {
  const server = await start(t);
  const hook = await endpoint(t, server, ['subscription.created']);
  hook.answer = () => (hook.received.length === 1 ? [302, {}, { location: '/elsewhere' }] : [500]);
  await server.subscribe('acme', 'basic');
  const waits = [];
  for (let tries = 2; ; tries++) {
    const delivery = await until(async () => (await hook.deliveries()).find((it) => it.log.length >= tries));
    if (delivery.status === 'failed') break;
    waits.push(Date.parse(delivery.next_attempt_at) - Date.parse(delivery.log.at(-1).at));
    await server.sql('UPDATE webhook_deliveries SET next_attempt_at = now()');
  }
  assert.deepEqual(
    waits,
    waits.toSorted((a, b) => a - b),
  );
  const [{ event_id, log }] = await hook.deliveries();
  const times = [
    log,
    await server.get('/v1/webhooks'),
    await server.get('/v1/keys'),
    await server.get('/v1/signing-keys'),
  ];
  assert.doesNotMatch(JSON.stringify(times), /\.\d{4,}Z/, 'times are to the millisecond');
  assert.deepEqual(
    log.map((it) => it.status),
    [302, ...Array(11).fill(500)],
  );

  hook.answer = () => [200];
  assert.deepEqual(
    await server.post(`/v1/webhooks/${hook.id}/replay`, { from_event: 1, to_event: event_id + 9, only_failed: true }),
    { queued: 1 },
  );
  await until(async () => (await hook.deliveries())[0].status === 'delivered');
  assert.deepEqual([hook.received.length, new Set(hook.received.map((it) => it.headers['webhook-id'])).size], [13, 1]);
});

test('410 turns an endpoint off, and it catches up when it is on again', async (t) => {
  const server = await start(t);
  const hook = await endpoint(t, server, ['subscription.created']);
  hook.answer = () => [410];
  await server.subscribe('first', 'basic');
  await until(async () => !(await server.get('/v1/webhooks')).entries[0].enabled);
  await server.subscribe('missed', 'basic');
  hook.answer = () => [200];
  await server.put(`/v1/webhooks/${hook.id}`, { enabled: true });
  await until(async () => (await hook.deliveries()).filter((it) => it.status === 'delivered').length === 2);
  await server.delete(`/v1/webhooks/${hook.id}`);
  await server.refused(404, 'webhook_not_found', 'GET', `/v1/webhooks/${hook.id}/deliveries`);
});

test('an endpoint that never answers delays no other', async (t) => {
  const server = await start(t);
  const [slow, quick] = [
    await endpoint(t, server, ['subscription.created']),
    await endpoint(t, server, ['subscription.created']),
  ];
  slow.answer = never;
  for (const index of range(30)) await server.subscribe(`a${index}`, 'basic');
  await until(() => quick.received.length === 30);
  assert.ok(slow.received.length > 0);
  assert.deepEqual(
    (await slow.deliveries()).flatMap((it) => it.log),
    [],
    'not one of its tries has timed out yet',
  );
});

test('no event is lost across a SIGKILL', async (t) => {
  const server = await start(t);
  const hook = await endpoint(t, server);
  hook.answer = () => (hook.received.length < 10 ? [200] : never());
  for (const index of range(20)) await server.subscribe(`a${index}`, 'basic');
  await until(() => hook.received.length > 12);
  await server.subscribe('last', 'basic');
  await server.stop('SIGKILL');

  const acknowledged = hook.received.slice(0, 9);
  hook.answer = () => (acknowledged.push(hook.received.at(-1)), [200]);
  const next = await startServer(t, { databaseUrl: server.databaseUrl, env });
  const expected = (await next.events()).filter((it) => it.account_id).map((it) => it.id);
  // The tries that died with the server are made again when their lease runs out.
  await until(() => expected.every((id) => acknowledged.some((it) => it.data.id === id)));
  assert.equal(expected.length, 42);
  for (const message of acknowledged) verify(hook.secret, message);
});

test('a loopback destination is refused, by address at once and by name when connecting', async (t) => {
  const server = await startServer(t, { catalog });
  let reached = 0;
  const url = await listen(t, () => (reached++, [200]));
  const problem = await server.refused(422, 'invalid_request', 'POST', '/v1/webhooks', { url });
  assert.match(problem.detail, /PLANGATE_ALLOW_PRIVATE_WEBHOOKS/);

  const named = await server.post('/v1/webhooks', { url: url.replace('127.0.0.1', 'localhost') });
  // As if it had been added while the operator allowed it.
  const literal = await server.post('/v1/webhooks', { url: url.replace('127.0.0.1', 'localhost') });
  await server.sql('UPDATE webhook_endpoints SET url = $1 WHERE id = $2', [url, literal.id]);
  await server.subscribe('acme', 'basic');
  for (const { id } of [named, literal]) {
    const attempt = await until(async () => (await server.get(`/v1/webhooks/${id}/deliveries`)).entries[0]?.log[0]);
    assert.match(attempt.error, /private, loopback or link-local/);
  }
  assert.equal(reached, 0);
});
