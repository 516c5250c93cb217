// Clients and servers that stop halfway. The tests wait out the real time limits, and so run side by side.
import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { A, ADMIN_KEY, begin, range, startServer, until } from '../support/server.mjs';
import { startStripe } from '../support/stripe.mjs';
import { catalog } from './catalog.mjs';
import { open } from './wire.mjs';

/** A stream that is not read, and far more changes than its socket holds. */
async function unreadStream(t, changes) {
  // Snapshots of some 400 KB fill the sockets' buffers quickly.
  const bulky = range(150).map(
    (index) => `features.f${index} = { type = "boolean", description = "${'x'.repeat(2000)}" }`,
  );
  const server = await startServer(t, { catalog: catalog + bulky.join('\n') });
  await server.subscribe('acme', 'basic');
  const socket = (await open(t, server)).pause();
  // HTTP/1.0, so that the events come without chunk headers.
  socket.write(`GET ${A('acme', '/stream')} HTTP/1.0\r\nauthorization: Bearer ${ADMIN_KEY}\r\n\r\n`);
  for (const index of range(changes)) {
    await server.act('acme', 'change', { quantity: index + 2 });
    // A reader that keeps up is sent each of them in this time.
    await server.get(A('acme', '/snapshot'));
  }
  return { server, socket };
}

const waiting = async (server) =>
  (await server.sql("SELECT FROM pg_stat_activity WHERE datname = current_database() AND wait_event_type = 'Lock'"))
    .length;

describe('a stall', { concurrency: true }, () => {
  test('a client that stops reading is not queued for, and gets the last state when it reads again', async (t) => {
    const CHANGES = 150;
    const { socket } = await unreadStream(t, CHANGES);
    socket.resume();
    const quantity = (jws) => JSON.parse(Buffer.from(jws.split('.')[1], 'base64url')).accounts[0].sub.terms[2];
    const received = () => [...socket.text.matchAll(/^data: (.*)\n/gm)].map((match) => match[1]);
    await until(() => received().length > 0 && quantity(received().at(-1)) === CHANGES + 1);
    assert.ok(received().length < CHANGES / 2, `${received().length} snapshots were held for it`);
  });

  test('a client that never reads again loses its stream', async (t) => {
    const { server } = await unreadStream(t, 40);
    const streams = async () => /^plangate_streams (\d+)/m.exec(await server.get('/metrics'))[1];
    assert.equal(await streams(), '1');
    await until(async () => (await streams()) === '0', 'the stream to end', 150_000);
  });

  test('a body that trickles is refused', async (t) => {
    const server = await startServer(t, { catalog });
    const socket = await open(t, server);
    socket.write(`PUT ${A('acme')} HTTP/1.0\r\nauthorization: Bearer ${ADMIN_KEY}\r\ncontent-length: 1000\r\n\r\n`);
    const trickle = setInterval(() => socket.write(' '), 4000);
    t.after(() => clearInterval(trickle));
    await until(() => /^HTTP\/1.0 408 [^]*request_timeout/.test(socket.text));
  });

  test('writes that wait for a lock give up, and stop no read meanwhile', async (t) => {
    const server = await startServer(t, { catalog });
    await server.subscribe('acme', 'pro');
    const holder = await begin(t, server, 'SELECT FROM accounts FOR UPDATE');
    let answered = 0;
    const writes = range(10).map(() => server.send('PUT', A('acme'), { name: 'Acme' }).finally(() => answered++));
    await until(async () => (await waiting(server)) >= 6);
    assert.equal((await server.check('acme', 'reports')).allowed, true);
    assert.equal(answered, 0);

    const { status, body } = await Promise.race(writes);
    assert.deepEqual([status, body.code], [503, 'unavailable']);
    assert.match(body.detail, /waiting for 10 seconds/);
    await holder.query('ROLLBACK');
    assert.ok((await Promise.all(writes)).some((it) => it.status === 200));
  });

  test("a payment is booked although another account's lock holds up its batch", async (t) => {
    const stripe = await startStripe(t);
    const server = await startServer(t, { catalog, env: stripe.env });
    const ids = range(5).map((index) => `a${index}`);
    for (const id of ids) await server.put(A(id), { payment_method: stripe.method(id) });
    const held = [];
    stripe.fault = ({ method }) => method === 'POST' && new Promise((resolve) => held.push(resolve));
    const subscribe = (id) => server.send('POST', A(id, '/subscription'), { plan: 'pro', collection: 'charge' });
    const [locked, ...others] = ids.map(subscribe);
    await until(() => held.length === ids.length);
    const holder = await begin(t, server, "SELECT FROM accounts WHERE id = 'a0' FOR UPDATE");
    for (const answer of held.toReversed()) answer();
    for (const { status, body } of await Promise.all(others)) assert.deepEqual([status, body.status], [201, 'active']);
    await holder.query('ROLLBACK');
    assert.deepEqual([(await locked).status, stripe.charges().length], [201, ids.length]);
  });

  test('a server that freezes in mid-change loses its locks, and its change', async (t) => {
    const frozen = await startServer(t, { catalog });
    const other = await startServer(t, { databaseUrl: frozen.databaseUrl });
    const holder = await begin(t, other, 'SELECT FROM invoice_numbers FOR UPDATE');
    const lost = frozen.send('POST', A('first', '/subscription'), { plan: 'pro', collection: 'invoice' });
    await until(() => waiting(other));
    frozen.child.kill('SIGSTOP');
    await holder.query('ROLLBACK');

    const subscribe = () => other.send('POST', A('second', '/subscription'), { plan: 'pro', collection: 'invoice' });
    assert.equal((await subscribe()).status, 503);
    await until(async () => (await subscribe()).status === 201);
    frozen.child.kill('SIGCONT');
    assert.equal((await lost).status, 503);
    assert.deepEqual([(await other.invoices('second'))[0].number, await other.invoices('first')], [1, []]);
  });
});
