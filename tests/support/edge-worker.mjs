// A Worker with a gate of each mode, made in global scope. The test sets its clock and sees its background work.
import { env } from 'cloudflare:workers';
import { createGate } from 'plangate/edge';

let now = env.NOW;
let background = 0;
const errors = [];
const shared = {
  url: env.URL,
  key: env.KEY,
  rules: [
    { path: '/:mode/export', feature: 'export_csv' },
    { path: '/:mode/api', feature: 'api_calls', record: true },
  ],
  flushSeconds: 0.05,
  now: () => now,
  onError: (error) => errors.push(error.code),
};
const gates = {
  token: createGate({ ...shared, mode: 'token' }),
  replica: createGate({ ...shared, mode: 'replica', pageSize: 300, store: env.COPY }),
};

export default {
  async fetch(request, _, ctx) {
    const [, mode, argument] = new URL(request.url).pathname.split('/');
    if (mode === 'clock') now = Number(argument);
    if (!gates[mode]) return Response.json({ background, errors });
    const waitUntil = (work) => {
      background++;
      ctx.waitUntil(work.finally(() => background--));
    };
    const account = () => request.headers.get('x-account');
    const verdict = await gates[mode].check(request, { account, context: { waitUntil } });
    return verdict.refusal ?? new Response(verdict.account.id);
  },
};
