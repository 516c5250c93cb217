import assert from 'node:assert/strict';
import { mkdirSync, chmodSync, writeFileSync } from 'node:fs';
import { test } from 'node:test';
import { setTimeout as sleep } from 'node:timers/promises';
import pg from 'pg';
import { connect } from 'plangate';
import { listen } from '../support/listener.mjs';
import { serve, startPostgres } from '../support/postgres.mjs';
import { A, ADMIN_KEY, inParallel, range, startServer, until } from '../support/server.mjs';
import { catalog } from './catalog.mjs';

test('two servers work behind PgBouncer in transaction mode', async (t) => {
  const postgres = await startPostgres({ durable: false });
  const folder = `${postgres.folder}/pooler`;
  mkdirSync(folder);
  chmodSync(folder, 0o777);
  // Few server connections, taken in turn, so that a statement never meets the one that it was prepared on.
  const settings = `[databases]\npostgres = host=${postgres.folder} port=5432 user=plangate\n[pgbouncer]\nunix_socket_dir = ${folder}\nlisten_port = 6432\nauth_type = any\npool_mode = transaction\ndefault_pool_size = 4\nserver_round_robin = 1\nmax_client_conn = 30\n`;
  writeFileSync(`${folder}/pgbouncer.ini`, settings, { mode: 0o644 });
  process.env.PATH += ':/usr/sbin';
  const databaseUrl = `postgres://plangate@localhost:6432/postgres?host=${folder}`;
  const stopPooler = await serve('pgbouncer', [`${folder}/pgbouncer.ini`], databaseUrl);

  const env = { PLANGATE_DIRECT_DATABASE_URL: postgres.url, PLANGATE_ALLOW_PRIVATE_WEBHOOKS: '1' };
  const one = await startServer(t, { databaseUrl, env, catalog, now: '2030-01-01T00:00:00Z' });
  const two = await startServer(t, { databaseUrl, env });
  t.after(() => stopPooler('SIGQUIT').then(postgres.remove));
  const client = await connect({ url: two.url, account: 'a0', token: ADMIN_KEY });
  t.after(() => client.close());
  let renewals = 0;
  await one.post('/v1/webhooks', {
    url: await listen(t, () => (renewals++, [200])),
    event_types: ['subscription.renewed'],
  });

  await inParallel(range(24), 12, async (index) => {
    const [server, id] = [index % 2 ? two : one, `a${index}`];
    await server.card(id, 'ok');
    await server.post(A(id, '/subscription'), { plan: 'basic', collection: 'charge' }, { 'idempotency-key': id });
    await server.act(id, 'change', { plan: 'pro' });
    await Promise.all(range(5).map(() => server.use(id, 'calls', 1)));
    assert.equal((await server.snapshot(id)).account(id).check('calls').used, 5);
  });
  await two.clock('2030-01-08T00:00:00Z');
  assert.deepEqual(
    (await one.invoices('a7')).map((it) => [it.status, it.total]),
    [
      ['paid', '10.00'],
      ['paid', '20.00'],
      ['paid', '30.00'],
    ],
  );
  assert.equal((await one.ok('POST', '/v1/imports/subscriptions', 'account,plan\nb,pro\n')).created, 1);
  assert.equal((await two.get('/v1/subscriptions?search=a1')).total_count, 11);
  assert.equal((await one.get('/v1/exports/subscriptions')).trim().split('\n').length, 26);
  assert.equal((await two.send('GET', '/v1/snapshots/accounts')).headers.get('plangate-more'), 'false');
  await until(() => renewals === 24 && client.allowed('reports'));

  // A pooler that takes no more clients is no outage for those that it has.
  const crowd = range(30).map(() => new pg.Client(databaseUrl).on('error', () => {}));
  const joined = await Promise.allSettled(crowd.map((it) => it.connect()));
  assert.ok(joined.some((it) => /no more connections/.test(it.reason?.message)));
  await sleep(2500);
  await one.get('/readyz');
  assert.doesNotMatch(one.output(), /lost the LISTEN/);
});
