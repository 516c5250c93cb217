// A Hono application that gates its routes from a snapshot in a cookie. It runs wherever Hono does.
import { Hono } from 'hono';
import { getSignedCookie, setCookie } from 'hono/cookie';
import type { Account } from 'plangate';
import { type Gate, createGate } from 'plangate/edge';

interface App {
  Bindings: { PLANGATE_URL: string; PLANGATE_KEY: string; SESSION_SECRET: string };
  Variables: { account: string | undefined; plangate: Account };
}

const app = new Hono<App>();
let gate: Gate | undefined;

// Your own sign-in: here, a signed cookie that holds the account's id.
app.use(async (c, next) => {
  c.set('account', (await getSignedCookie(c, c.env.SESSION_SECRET, 'session')) || undefined);
  await next();
});

app.use((c, next) => {
  gate ??= createGate({
    mode: 'token',
    url: c.env.PLANGATE_URL,
    rules: [{ path: '/reports/:id/export', feature: 'export_csv' }],
  });
  return gate.hono({ account: () => c.get('account') })(c, next);
});

// The page calls this after sign-in, after an upgrade, and whenever it gets a 401.
app.post('/entitlements', async (c) => {
  const account = c.get('account');
  if (!account) return c.body(null, 401);
  const url = `${c.env.PLANGATE_URL}/v1/accounts/${encodeURIComponent(account)}/snapshot?compact=true`;
  const snapshot = await fetch(url, { headers: { authorization: `Bearer ${c.env.PLANGATE_KEY}` } });
  if (!snapshot.ok) return c.body(null, 502);
  setCookie(c, 'plangate', await snapshot.text(), { httpOnly: true, secure: true, sameSite: 'Lax' });
  return c.body(null, 204);
});

app.get('/reports/:id/export', (c) => c.text(`report,account\n${c.req.param('id')},${c.get('plangate').id}\n`));

export default app;
