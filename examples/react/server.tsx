// Renders the page on the server, with the account's answers in it. docs/integrations.md says how to run it.
import type { AddressInfo } from 'node:net';
import { build } from 'esbuild';
import express from 'express';
import { load } from 'plangate';
import { createClient } from 'plangate/client';
import { dehydrate } from 'plangate/react';
import { renderToString } from 'react-dom/server';
import { App } from './app.js';

const url = process.env.PLANGATE_URL ?? 'http://127.0.0.1:7400';
const plangate = createClient({ url, key: process.env.PLANGATE_KEY ?? '' });
/** Yours comes from the session. */
const account = 'acme';

const bundle = await build({ entryPoints: ['examples/react/browser.tsx'], bundle: true, write: false });

const app = express();
app.get('/browser.js', (_, response) => response.type('js').send(bundle.outputFiles[0]?.text));
app.post('/token', async (_, response) => response.json(await plangate.createToken(account)));
app.get('/', async (_, response) => {
  const [jws, keys] = await Promise.all([plangate.getSnapshot(account), plangate.getJwks()]);
  const snapshot = await load(jws, { keys });
  const props = { url, initial: dehydrate(snapshot.account(account)) };
  // With `<` escaped, no value in the catalog can end the script element.
  response.set('cache-control', 'private, no-store').send(`<!doctype html>
    <html lang="en"><title>Reports</title><link rel="icon" href="data:,">
    <main id="root">${renderToString(<App {...props} />)}</main>
    <script id="props" type="application/json">${JSON.stringify(props).replaceAll('<', '\\u003c')}</script>
    <script src="/browser.js" defer></script>`);
});

const server = app.listen(Number(process.env.PORT ?? 3000), '127.0.0.1', (error) => {
  if (error) throw error;
  console.log(`listening on http://127.0.0.1:${(server.address() as AddressInfo).port}`);
});
