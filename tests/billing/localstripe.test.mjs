// The Stripe provider against a fake that others wrote.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { root } from '../support/process.mjs';
import { A, until } from '../support/server.mjs';
import { like, openShop } from './shop.mjs';

const KEY = 'sk_test_12345';
// Its own entry point listens on every interface, and saves its state in a file that all users share.
const START = `
import socket
from aiohttp import web
from localstripe.resources import Store
from localstripe.server import app
Store.dump_to_disk = lambda self: None
listener = socket.create_server(('127.0.0.1', 0))
print(listener.getsockname()[1], flush=True)
web.run_app(app, sock=listener, print=None)
`;

async function startLocalstripe(t) {
  const python = `${root}target/python/localstripe/bin/python`;
  assert.ok(existsSync(python), 'localstripe is missing: run `scripts/require.sh localstripe`');
  const child = spawn(python, ['-c', START], { stdio: ['ignore', 'pipe', 'inherit'] });
  t.after(() => child.kill('SIGKILL'));
  const [port] = await Promise.race([once(child.stdout, 'data'), once(child, 'exit')]);
  assert.ok(Buffer.isBuffer(port), 'localstripe did not start');
  const url = `http://127.0.0.1:${Number(port)}`;
  async function call(path, form) {
    const init = form && { method: 'POST', body: new URLSearchParams(form) };
    const response = await fetch(`${url}/v1/${path}`, { ...init, headers: { authorization: `Bearer ${KEY}` } });
    const body = await response.json();
    assert.ok(response.ok, JSON.stringify(body));
    return body;
  }
  return { url, call };
}

test('a charge, a decline and a recovery against localstripe', async (t) => {
  const { url, call } = await startLocalstripe(t);
  const shop = await openShop(t, { env: { PLANGATE_STRIPE_URL: url, PLANGATE_STRIPE_KEY: KEY } });
  const { customer, client_secret } = await shop.post(A('acme', '/setup-intent'));
  assert.match(client_secret, /^seti_.*_secret_/);
  async function card(number) {
    const expiry = { 'card[exp_month]': 12, 'card[exp_year]': new Date().getFullYear() + 1 };
    const { id } = await call('payment_methods', {
      type: 'card',
      'card[number]': number,
      'card[cvc]': '123',
      ...expiry,
    });
    await call(`payment_methods/${id}/attach`, { customer });
    await shop.put(A('acme'), { payment_method: { provider: 'stripe', token: id, customer } });
  }
  const ledger = async () =>
    (await call(`charges?customer=${customer}`)).data.map((it) => `${it.amount} ${it.currency} ${it.status}`).sort();

  await card('4242424242424242');
  assert.equal((await shop.subscribe('acme', 'pro')).status, 'active');
  assert.deepEqual(await ledger(), ['3000 eur succeeded']);

  await card('4000000000000341');
  await shop.to('05-01');
  assert.equal(await shop.status('acme'), 'past_due');
  assert.deepEqual(...like((await shop.invoices('acme'))[1], { status: 'open', last_payment_error: 'card_declined' }));

  await card('4242424242424242');
  await until(async () => (await shop.status('acme')) === 'active');
  assert.deepEqual(await ledger(), ['3000 eur failed', '3000 eur succeeded', '3000 eur succeeded']);
});
