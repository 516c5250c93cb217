// From a mutation to its client, with 5,000 streams open over two servers.
import assert from 'node:assert/strict';
import { Agent, request } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';
import { uuidOf } from '../support/clone.mjs';
import { A, ADMIN_KEY, inParallel, range, startServer } from '../support/server.mjs';
import { median, memory, row, whole } from './server-setup.mjs';

const STREAMS = 5000;
const headers = { authorization: `Bearer ${ADMIN_KEY}` };

/** Resolves after the first snapshot. `next()` then gives the next one, and when it came. */
function open(server, id) {
  return new Promise((resolve, reject) => {
    let rest = '';
    let waiting = () =>
      resolve({ next: () => new Promise((found) => (waiting = found)), close: () => outgoing.destroy() });
    const outgoing = request(server.url + A(id, '/stream'), { headers, agent: false }, (response) =>
      response
        .setEncoding('latin1')
        .on('error', () => {})
        .on('data', (text) => {
          const events = (rest + text).split('\n\n');
          rest = events.pop();
          for (const event of events.filter((it) => it.includes('data: '))) waiting({ event, at: performance.now() });
        }),
    );
    outgoing.on('error', reject).end();
  });
}

export async function streams({ databaseUrl, sql }) {
  const servers = [await startServer(null, { databaseUrl }), await startServer(null, { databaseUrl })];
  const ids = (await sql(`SELECT ${uuidOf('template')} AS id FROM generate_series(1, ${STREAMS}) n`)).map(
    (it) => it.id,
  );
  for (const server of servers) await inParallel(ids.slice(0, 200), 8, (id) => server.get(A(id, '/snapshot')));
  const resident = () => servers.reduce((sum, server) => sum + memory(server.child.pid, 'VmRSS'), 0);
  const before = resident();
  const opened = await inParallel(ids, 16, (id, index) => open(servers[index % 2], id));
  await sleep(1000);

  // Each mutation goes to the server that does not hold the stream, and is timed from before it is sent.
  const agent = new Agent({ keepAlive: true });
  const [mutations, deliveries] = [[], []];
  for (const index of range(2000)) {
    const [arrival, sent] = [opened[index].next(), performance.now()];
    const status = await new Promise((resolve, reject) => {
      const url = servers[(index + 1) % 2].url + A(ids[index], '/subscription/change');
      request(url, { method: 'POST', headers, agent }, (response) =>
        response.resume().on('end', () => resolve(response.statusCode)),
      )
        .on('error', reject)
        .end('{"quantity":2}');
    });
    mutations.push(performance.now() - sent);
    const { event, at } = await arrival;
    assert.deepEqual(
      [status, JSON.parse(Buffer.from(event.split('.')[1], 'base64url')).accounts[0].sub.terms[2]],
      [200, 2],
    );
    deliveries.push(at - sent);
  }
  const each = (resident() - before) / STREAMS;
  const [p99, typical] = [deliveries.sort((a, b) => a - b)[Math.floor(deliveries.length * 0.99)], median(mutations)];
  row(
    'request to client, p99, 5,000 streams',
    `${p99.toFixed(1)} ms; a mutation's median ${typical.toFixed(1)} ms: ${(p99 / typical).toFixed(1)}x`,
    'at most 10x',
    p99 <= 10 * typical,
  );
  row('server memory for a stream', `${whole(each / 1000)} KB`, 'at most 50 KB', each <= 50_000);
  opened.forEach((stream) => stream.close());
  agent.destroy();
  await Promise.all(servers.map((server) => server.stop()));
}
