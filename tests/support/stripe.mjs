// A Stripe fake on loopback, with its own ledger and the faults that make charging once hard.
import { once } from 'node:events';
import { createServer } from 'node:http';
import { text } from 'node:stream/consumers';

const KEY = 'sk_test_for_the_fake_only';
const MINIMUM = 50;
const refusal = (status, type, code, more) => ({ status, body: { error: { type, code, message: code, ...more } } });

/**
 * Starts the fake for the test `t`, and stops it when that ends. With no `t`, call `stop` yourself.
 *
 * A payment method's id says what becomes of a charge: `pm_declined`, `pm_authentication_required`,
 * `pm_requires_action`, `pm_processing` (until `finish`); any other succeeds.
 *
 * `fault(request)` is asked about every request, may be async, may be replaced at any time, and gives one of:
 * - `drop_request`, `drop_reply`: closes the connection before or after the work
 * - `hang`: does the work and never answers
 * - `rate_limit`: 429; `unavailable`: 503. Nothing is done, and the key is not kept
 * - `error_before`, `error_after`: a 500 without or with the work, which the key replays
 */
export async function startStripe(t, { timeoutMs = 10_000, fault = () => {} } = {}) {
  const replies = new Map();
  const running = new Set();
  let serial = 0;

  function createIntent(form) {
    const amount = Number(form.amount);
    for (const param of ['currency', 'customer', 'payment_method', 'confirm', 'off_session']) {
      if (!form[param]) return refusal(400, 'invalid_request_error', 'parameter_missing', { param });
    }
    if (!Number.isInteger(amount)) return refusal(400, 'invalid_request_error', 'parameter_invalid_integer');
    if (amount < MINIMUM) return refusal(400, 'invalid_request_error', 'amount_too_small');
    const fields = Object.entries(form).filter(([name]) => name.startsWith('metadata['));
    const intent = {
      id: `pi_${++serial}`,
      object: 'payment_intent',
      created: Math.floor(Date.now() / 1000),
      amount,
      currency: form.currency,
      customer: form.customer,
      payment_method: form.payment_method,
      metadata: Object.fromEntries(fields.map(([name, value]) => [name.slice('metadata['.length, -1), value])),
      status:
        { pm_processing: 'processing', pm_requires_action: 'requires_action' }[form.payment_method] ?? 'succeeded',
      last_payment_error: null,
    };
    fake.intents.push(intent);
    const [code, decline_code] =
      {
        pm_declined: ['card_declined', 'insufficient_funds'],
        pm_authentication_required: ['authentication_required', 'authentication_required'],
      }[form.payment_method] ?? [];
    if (!code) return { status: 200, body: intent };
    fail(intent, code, decline_code);
    return refusal(402, 'card_error', code, { decline_code, payment_intent: intent });
  }

  function fail(intent, code, decline_code) {
    intent.status = 'requires_payment_method';
    intent.last_payment_error = { type: 'card_error', code, decline_code };
  }

  function listIntents(query) {
    const since = Number(query['created[gte]'] ?? 0);
    const found = fake.intents.filter((it) => it.customer === query.customer && it.created >= since).reverse();
    const start = found.findIndex((it) => it.id === query.starting_after) + 1;
    const end = start + Number(query.limit ?? 10);
    return { status: 200, body: { object: 'list', data: found.slice(start, end), has_more: end < found.length } };
  }

  function perform({ method, path, form }) {
    const route = `${method} ${path}`;
    if (route === 'POST /v1/payment_intents') return createIntent(form);
    if (route === 'GET /v1/payment_intents') return listIntents(form);
    if (route === 'POST /v1/customers') return { status: 200, body: { id: `cus_${++serial}` } };
    if (route === 'POST /v1/setup_intents') {
      const id = `seti_${++serial}`;
      return { status: 200, body: { id, client_secret: `${id}_secret`, ...form } };
    }
    const intent = fake.intents.find((it) => route === `GET /v1/payment_intents/${it.id}`);
    return intent ? { status: 200, body: intent } : refusal(404, 'invalid_request_error', 'resource_missing');
  }

  function performOnce(request, fault) {
    const parameters = JSON.stringify(request.form);
    const earlier = replies.get(request.key);
    if (earlier) return earlier.parameters === parameters ? earlier : refusal(400, 'idempotency_error');
    const done = fault === 'error_before' ? null : structuredClone(perform(request));
    const reply = fault?.startsWith('error_') ? refusal(500, 'api_error') : done;
    if (request.key) replies.set(request.key, { ...reply, parameters });
    return reply;
  }

  async function serve(incoming, response) {
    const url = new URL(incoming.url, fake.url);
    const form = Object.fromEntries(new URLSearchParams((await text(incoming)) || url.search));
    const request = { method: incoming.method, path: url.pathname, key: incoming.headers['idempotency-key'], form };
    const send = ({ status, body }, headers) =>
      response.writeHead(status, { 'content-type': 'application/json', ...headers }).end(JSON.stringify(body));
    if (incoming.headers.authorization !== `Bearer ${KEY}`) return send(refusal(401, 'invalid_request_error'));
    fake.requests.push(request);
    if (running.has(request.key)) return send(refusal(409, 'invalid_request_error', 'idempotency_key_in_use'));
    if (request.key) running.add(request.key);
    const fault = (request.fault = (await fake.fault(request)) || undefined);
    running.delete(request.key);
    if (fault === 'drop_request') return response.destroy();
    if (fault === 'rate_limit') return send(refusal(429, 'invalid_request_error', 'rate_limit'), { 'retry-after': 1 });
    if (fault === 'unavailable') return send(refusal(503, 'api_error'));
    const reply = performOnce(request, fault);
    if (fault === 'drop_reply') response.destroy();
    else if (fault !== 'hang') send(reply);
  }

  // A client that is killed in mid-request is no fault of the fake's.
  const server = createServer((request, response) =>
    serve(request, response).catch((error) => (request.aborted ? response.destroy() : Promise.reject(error))),
  );
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const url = `http://127.0.0.1:${server.address().port}`;
  const fake = {
    url,
    /** The settings that point a server here. */
    env: { PLANGATE_STRIPE_URL: url, PLANGATE_STRIPE_KEY: KEY, PLANGATE_STRIPE_TIMEOUT_MS: String(timeoutMs) },
    fault,
    /** `{ method, path, key, form, fault }`, in order. */
    requests: [],
    intents: [],
    /** The ledger: every payment that moved money. */
    charges: () => fake.intents.filter((it) => it.status === 'succeeded'),
    /** An account's `payment_method`. */
    method: (account, token = 'pm_ok') => ({ provider: 'stripe', token, customer: `cus_${account}` }),
    /** Ends a payment that is processing. */
    finish: (intent, paid) => (paid ? (intent.status = 'succeeded') : fail(intent, 'insufficient_funds')),
    /** As Stripe may after 24 hours. */
    forgetKeys: () => replies.clear(),
    stop: () => server.close().closeAllConnections(),
  };
  t?.after(fake.stop);
  return fake;
}
