// An Express server that gates its routes from a replica, and can start from its copy on disk. Beside `plangate dev`:
//   PLANGATE_KEY=... API_KEYS='{"secret":"acme"}' npx tsx index.ts
//   curl -H 'X-API-Key: secret' localhost:3000/api/reports/1/export
import type { AddressInfo } from 'node:net';
import express, { type Request } from 'express';
import { createGate, fileStore } from 'plangate/edge';

const { PLANGATE_URL = 'http://127.0.0.1:7400', PLANGATE_KEY = '', API_KEYS = '{}', PORT = '3000' } = process.env;

const gate = createGate({
  mode: 'replica',
  url: PLANGATE_URL,
  key: PLANGATE_KEY,
  store: fileStore('.plangate/replica'),
  rules: [
    { path: '/api/*', feature: 'api_calls', record: true },
    { path: '/api/reports/:id/export', method: 'GET', feature: 'export_csv' },
  ],
});

// Your own sign-in: here, each customer's API key and its account id.
const accounts = new Map<string | undefined, string>(Object.entries(JSON.parse(API_KEYS)));

const app = express();
app.use(gate.express({ account: (req: Request) => accounts.get(req.get('x-api-key')) }));
app.get('/api/reports/:id/export', (req, res) => {
  res.type('csv').send(`report,account\n${req.params.id},${res.locals['plangate'].id}\n`);
});

const server = app.listen(Number(PORT), '127.0.0.1', () => {
  console.log(`listening on http://127.0.0.1:${(server.address() as AddressInfo).port}`);
});
process.once('SIGTERM', () => server.close(() => void gate.close().catch(console.error)));
