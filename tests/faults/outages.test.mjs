// Postgres, a pooler or the LISTEN connection goes away. A request that waited for the pool would take 30 seconds,
// and leave "pool timed out" in the log.
import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { setTimeout as sleep } from 'node:timers/promises';
import { connect } from 'plangate';
import { A, ADMIN_KEY, createDatabase, startServer, until } from '../support/server.mjs';
import { catalog } from './catalog.mjs';
import { startWire } from './wire.mjs';

async function start(t, { pooler } = {}) {
  const direct = await createDatabase();
  const wire = await startWire(t, direct);
  const server = await startServer(t, {
    databaseUrl: wire.url,
    catalog,
    env: pooler && { PLANGATE_DIRECT_DATABASE_URL: direct },
  });
  await server.subscribe('acme', 'pro');
  const client = await connect({ url: server.url, account: 'acme', token: ADMIN_KEY, pollInterval: 200 });
  t.after(() => client.close());
  return { direct, wire, server, client };
}

describe('an outage', { concurrency: true }, () => {
  for (const [what, fault, options] of [
    ['Postgres is down', 'cut'],
    ['Postgres hangs', 'freeze'],
    ['the pooler alone is down', 'cut', { pooler: true }],
  ]) {
    test(`while ${what}, requests are refused and not done later, and clients keep answering`, async (t) => {
      const { wire, server, client } = await start(t, options);
      wire[fault]();
      // The first round comes before the server has noticed.
      for (let round = 0; round < 2; round++) {
        const requests = [
          ['GET', A('acme', '/snapshot')],
          ['GET', '/readyz'],
          ['POST', A('acme', '/usage'), { feature: 'calls', amount: 1 }],
          // More than there are connections, so that some are waiting for a new one.
          ...Array(12).fill(['PUT', A('acme', '/overrides/calls'), { value: 7 }]),
        ];
        await Promise.all(requests.map((request) => server.refused(503, 'unavailable', ...request)));
      }
      assert.doesNotMatch(server.output(), /pool timed out/);
      assert.equal((await server.send('GET', '/healthz')).status, 200);
      assert.equal(client.allowed('reports'), true);

      await wire.mend();
      await until(async () => (await server.send('POST', A('acme', '/subscription/cancel'))).status === 200);
      await until(() => !client.allowed('reports'));
      // The pool's longest wait between two tries to connect.
      await sleep(6500);
      assert.deepEqual(
        [(await server.get(A('acme', '/usage'))).entries, (await server.get(A('acme', '/overrides'))).entries],
        [[], []],
      );
    });
  }

  test('a LISTEN connection that goes silent is replaced', async (t) => {
    const { direct, wire, client } = await start(t);
    (await until(() => wire.listeners()[0])).silent = true;
    await (await startServer(t, { databaseUrl: direct })).act('acme', 'cancel');
    await until(() => !client.allowed('reports'));
    await until(() => wire.listeners().length === 1);
  });
});
