import assert from 'node:assert/strict';
import { once } from 'node:events';
import { connect } from 'node:net';
import { test } from 'node:test';
import { A, ADMIN_KEY, range, startServer, until } from '../support/server.mjs';
import { catalog } from './catalog.mjs';

test('each limit is refused by name, and the server goes on', async (t) => {
  const server = await startServer(t, { catalog });
  const deep = '['.repeat(50_000) + ']'.repeat(50_000);
  const features = range(2001)
    .map((index) => `features.f${index}.type = "boolean"`)
    .join('\n');
  const cases = [
    [413, /larger than 1 MiB/, 'POST', A('acme', '/subscription'), { plan: 'x'.repeat(1 << 20) }],
    [413, /larger than 2 MiB/, 'PUT', '/v1/catalog', `# ${'x'.repeat(2 << 20)}`],
    [422, /at most 2000 features/, 'PUT', '/v1/catalog', features],
    [422, /depth|recurs/i, 'PUT', '/v1/catalog', `{"features":${deep}}`],
    [422, /depth|recurs/i, 'PUT', '/v1/catalog', `features = ${deep}`],
    [422, /value: .*depth/i, 'PUT', A('acme', '/overrides/calls'), `{"value":${deep}}`],
    [422, /per_page: must be from 1 to 1000/, 'GET', '/v1/subscriptions?per_page=1001'],
    [422, /limit: must be from 1 to 10000/, 'GET', '/v1/snapshots/accounts?limit=10001'],
    [
      422,
      /most is 1000/,
      'POST',
      '/v1/usage',
      { records: range(1001).map(() => ({ account: 'a', feature: 'calls', amount: 1 })) },
    ],
    [422, /1 to 128 bytes/, 'GET', A('x'.repeat(129), '/snapshot')],
  ];
  for (const [status, detail, ...request] of cases) {
    const response = await server.send(...request);
    assert.equal(response.status, status, request[1]);
    assert.match(response.body.detail, detail);
  }
  assert.equal((await server.get('/v1/plans')).entries.length, 2);
});

test('a client that stops reading is not queued for, and gets the last state when it reads again', async (t) => {
  // Snapshots of some 400 KB fill the sockets' buffers quickly.
  const bulky = range(150).map(
    (index) => `features.f${index} = { type = "boolean", description = "${'x'.repeat(2000)}" }`,
  );
  const server = await startServer(t, { catalog: catalog + bulky.join('\n') });
  await server.subscribe('acme', 'basic');
  const socket = connect(new URL(server.url).port, '127.0.0.1').pause();
  t.after(() => socket.destroy());
  await once(socket, 'connect');
  // HTTP/1.0, so that the events come without chunk headers.
  socket.write(`GET ${A('acme', '/stream')} HTTP/1.0\r\nauthorization: Bearer ${ADMIN_KEY}\r\n\r\n`);
  const CHANGES = 150;
  for (const index of range(CHANGES)) {
    await server.act('acme', 'change', { quantity: index + 2 });
    // A reader that keeps up is sent each of them in this time.
    await server.get(A('acme', '/snapshot'));
  }

  let text = '';
  socket
    .setEncoding('latin1')
    .on('data', (more) => (text += more))
    .resume();
  const quantity = (jws) => JSON.parse(Buffer.from(jws.split('.')[1], 'base64url')).accounts[0].sub.terms[2];
  const received = () => [...text.matchAll(/^data: (.*)\n/gm)].map((match) => match[1]);
  await until(() => received().length > 0 && quantity(received().at(-1)) === CHANGES + 1);
  assert.ok(received().length < CHANGES / 2, `${received().length} snapshots were held for it`);
});
