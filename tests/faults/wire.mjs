// Plain connections on loopback, for the faults that HTTP and Postgres clients do not let a test make.
import { once } from 'node:events';
import { connect, createServer } from 'node:net';

/** A socket to the server. What arrives gathers in its `text`. */
export async function open(t, server) {
  const socket = Object.assign(connect(new URL(server.url).port, '127.0.0.1'), { text: '' });
  t.after(() => socket.destroy());
  socket
    .setEncoding('latin1')
    .on('error', () => {})
    .on('data', (more) => (socket.text += more));
  await once(socket, 'connect');
  return socket;
}

/**
 * TCP in front of a test's Postgres: `{ url, cut(), freeze(), mend(), listeners() }`. A client retries a port that
 * refuses it, which it does not do for a socket file that is gone.
 */
export async function startWire(t, databaseUrl) {
  const url = new URL(databaseUrl);
  const target = url.searchParams.has('host')
    ? { path: `${url.searchParams.get('host')}/.s.PGSQL.${url.port}` }
    : { host: url.hostname, port: url.port || 5432 };
  const links = new Set();
  let frozen = false;
  const relay = createServer((client) => {
    const link = { ends: [client, connect(target)], silent: frozen };
    links.add(link);
    for (const [from, to] of [link.ends, link.ends.toReversed()]) {
      from.on('data', (data) => {
        link.listens ||= data.includes('plangate-listen');
        if (!link.silent) to.write(data);
      });
      from.on('error', () => {}).on('close', () => (links.delete(link), to.destroy()));
    }
  });
  const listen = (port) => once(relay.listen(port, '127.0.0.1'), 'listening');
  const drop = () => links.forEach((link) => link.ends[0].destroy());
  await listen(0);
  const { port } = relay.address();
  url.searchParams.delete('host');
  url.host = `127.0.0.1:${port}`;
  const wire = {
    url: url.href,
    /** Closes every connection, and refuses new ones. */
    cut: () => (relay.close(), drop()),
    /** Takes connections and bytes, and passes nothing on. */
    freeze: () => ((frozen = true), links.forEach((link) => (link.silent = true))),
    async mend() {
      frozen = false;
      drop();
      if (!relay.listening) await listen(port);
    },
    /** The LISTEN connections that work. Setting one's `silent` loses it with no word to either end. */
    listeners: () => [...links].filter((link) => link.listens && !link.silent),
  };
  t.after(wire.cut);
  return wire;
}
