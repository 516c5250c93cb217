// Rules, problems and paths, on plain requests and through real Hono and Express.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import express from 'express';
import { Hono } from 'hono';
import { createGate } from 'plangate/edge';
import { listen, send, startOrigin, testGate } from '../support/edge.mjs';
import { ADMIN_KEY, seeded } from '../support/server.mjs';

const rules = [
  { path: '/api/export', method: 'get', feature: 'export_csv' },
  { path: '/api/reports/:id/pdf', feature: 'export_csv' },
  { path: '/api/files/*', feature: 'export_csv' },
  { path: '/api/café', feature: 'export_csv' },
  { path: '/sso', feature: 'sso' },
  { path: '/typo', feature: 'export_cvs' },
  { path: '/calls/*', feature: 'api_calls' },
  { path: '/calls/bulk', feature: 'api_calls', amount: 6 },
  { path: '/projects', method: ['POST', 'PUT'], feature: 'projects', amount: 1 },
];

const GATED = String.raw`
  /api/export /api/export/ /API/Export //api//export// /api/export?x=/free /api/export#x /api/%65xport /%61pi/%45XPORT
  /api/%2565xport /api/%252565xport /api%2fexport /api%252Fexport /api/./export /free/../api/export
  /api/x/%2e%2E/export /free/%252e%252e/api/export /free%2f..%2fapi/export /api\export /api%5cexport
  /free\..\api\export /api/export/. /api//../export /api/x//../export /../../api/export /api;v=1/export
  /free/..;/api/export /api/export%3fx /api/export%00.png /api/export%20 /api/ex%09port //app.test/api/export
  http://app.test/api/export HTTP://user@app.test:80/api/export?x
  /api/reports/a%2Fb/pdf /api/reports/%ff/%70df /api/reports/../pdf /api/reports/a\b/pdf /api/reports/%/pdf
  /api/files /api/files/a/b /api/files/../../free /api/files/%2e%2e /api/caf%C3%A9 /api/CAF%C3%89 /api/cafe%CC%81`;
const FREE =
  '/ /api /api/exports /api/export/more /api/export.csv /free?to=/api/export /api/filesystem /api/reports/pdf';
const each = (text) => text.trim().split(/\s+/);

test('routes', async (t) => {
  const server = await startOrigin(t);
  await server.use('spent', 'api_calls', 5);
  await server.use('spent', 'projects', 1);
  const edge = testGate(server, { rules });
  const { gate } = edge;
  t.after(() => gate.close());
  const account = (req) => req.get('x-account');
  const as = (id, method) => ({ method, headers: { 'x-account': id } });

  await t.test('a refusal says what would help', async () => {
    const { headers, ...problem } = await edge.ask('/calls/1', 'spent');
    assert.deepEqual(problem, {
      type: 'about:blank',
      title: 'Too Many Requests',
      status: 429,
      code: 'limit_reached',
      detail: 'the account has too little of "api_calls" left',
      feature: 'api_calls',
      reason: 'limit_reached',
      cause: null,
      plan: 'free',
      limit: 5,
      used: 5,
      remaining: 0,
      resets_at: '2040-03-11T00:00:00.000Z',
      upgrade_to: 'pro',
    });
    assert.deepEqual(Object.fromEntries(headers), {
      'cache-control': 'no-store',
      'content-type': 'application/problem+json',
      'retry-after': '43200',
    });
    for (const [path, who, method, ...expected] of [
      ['/api/export', 'new', 'GET', 402, 'feature_not_included', 'pro'],
      ['/api/export', 'new', 'HEAD', 402, 'feature_not_included', 'pro'],
      ['/api/export', 'new', 'POST', 200, undefined, undefined],
      ['/api/export', 'paying', 'GET', 200, undefined, undefined],
      ['/api/export', null, 'GET', 401, 'not_signed_in', undefined],
      ['/api/export', '', 'GET', 401, 'not_signed_in', undefined],
      ['/free', null, 'GET', 200, undefined, undefined],
      ['/sso', 'paying', 'GET', 403, 'feature_not_included', null],
      ['/typo', 'paying', 'GET', 403, 'feature_not_included', null],
      ['/projects', 'spent', 'PUT', 402, 'limit_reached', 'pro'],
      ['/calls/1', 'new', 'GET', 200, undefined, undefined],
      // No reset would make room for 6 in a limit of 5.
      ['/calls/bulk', 'new', 'GET', 402, 'limit_reached', 'pro'],
      [`/%${'25'.repeat(400)}61`, 'new', 'GET', 400, 'ambiguous_path', undefined],
    ]) {
      const { status, code, upgrade_to } = await edge.ask(path, who, { method });
      assert.deepEqual([status, code, upgrade_to], expected, `${method} ${path} as ${who}`);
    }
    await assert.rejects(edge.ask('/api/export', 7), { code: 'invalid_account' });
    await assert.rejects(edge.ask('/api/export'), { code: 'invalid_options', message: /^account must be a function/ });
  });

  const sold = (_, res) => res.send(`sold to ${res.locals.plangate?.id}`);
  const router = express.Router().get(['/export', '/reports/:id/pdf', '/files{/*rest}'], sold);
  const onExpress = (app) =>
    listen(
      t,
      app
        .set('env', 'test')
        .use('/api', router)
        .use((_, res) => res.send('free')),
    );
  const expressUrl = await onExpress(express().use(gate.express({ account })));

  const hono = new Hono().use((c, next) => (c.header('access-control-allow-origin', '*'), next()));
  hono.use(gate.hono({ account: (c) => c.req.header('x-account') }));
  const api = new Hono().on('GET', ['/export', '/reports/:id/pdf', '/files/*'], (c) =>
    c.text(`sold to ${c.get('plangate')?.id}`),
  );
  hono.route('/api', api).all('*', (c) => c.text('free'));
  const viaHono = async (path, init) => {
    const response = await hono.request(path.startsWith('/') ? `http://app.test${path}` : path, init);
    return { status: response.status, text: await response.text(), headers: Object.fromEntries(response.headers) };
  };
  const frameworks = { Express: (path, init) => send(expressUrl, path, init), Hono: viaHono };

  await t.test('no spelling of a path slips past a rule', async () => {
    for (const path of each(GATED)) {
      assert.equal((await send(expressUrl, path, as('new'))).status, 402, path);
      assert.notEqual((await send(expressUrl, path, as('paying'))).status, 402, path);
    }
    const awkward = `/proxy/${encodeURIComponent('https://a.test/b/../c;d?e=%2F%252F#f')}/x.y`;
    for (const path of [...each(FREE), awkward]) assert.equal((await send(expressUrl, path)).text, 'free', path);
  });

  for (const [name, ask] of Object.entries(frameworks)) {
    await t.test(`${name} refuses with a problem, or hands the account on`, async () => {
      assert.equal((await ask('/api/export', as('paying'))).text, 'sold to paying');
      const { status, text, headers } = await ask('/api/export', as('new'));
      assert.deepEqual([status, JSON.parse(text).upgrade_to], [402, 'pro']);
      assert.equal(headers['content-type'], 'application/problem+json');
      if (name === 'Hono') assert.equal(headers['access-control-allow-origin'], '*');
      assert.equal((await ask('/api/export', as('new', 'HEAD'))).status, 402);
      assert.equal((await ask('/api/export')).headers['www-authenticate'], 'Plangate');
      assert.equal((await ask('/calls/1', as('spent'))).headers['retry-after'], '43200');
    });

    await t.test(`whatever ${name} routes to a gated handler was checked`, async () => {
      const random = seeded(5);
      const pieces = ['/', '//', '\\', '/.', '/..', '%2f', '%2e', '%5c', '%25', '%', ';', '?', '#', '%00', '%ff', 'x'];
      const change = (letter) => {
        const escaped = `%${letter.charCodeAt(0).toString(16)}`;
        const choices = [letter.toUpperCase(), escaped, random.pick(pieces) + letter, letter + random.pick(pieces)];
        return random() < 0.1 ? random.pick(choices) : letter;
      };
      let reached = 0;
      for (let n = 0; n < 500; n++) {
        const plain = random.pick(['api/export', 'api/reports/123456/pdf', 'api/files/abc/def']);
        const path = `${random.pick(['', '', 'http://app.test'])}/${plain.replace(/./g, change)}`;
        const { text } = await ask(path, as('paying'));
        assert.notEqual(text, 'sold to undefined', path);
        if (text === 'sold to paying') reached++;
      }
      assert.ok(reached > 100, `only ${reached} paths reached a handler`);
    });
  }

  await t.test('Express: a rule holds under a mount point and after a rewrite', async () => {
    const rewrite = (req, _, next) => ((req.url = req.url.replace('/old', '/api')), next());
    const relative = testGate(server, { rules: [{ path: '/export', feature: 'export_csv' }] }).gate;
    t.after(() => relative.close());
    for (const mounted of [gate, relative]) {
      const url = await onExpress(express().use(rewrite).use('/api', mounted.express({ account })));
      for (const path of ['/api/export', '/old/export', '/API/export/', 'http://app.test/api/export']) {
        assert.equal((await send(url, path, as('new'))).status, 402, path);
      }
    }
  });

  await t.test("a failure of the host's sign-in lets nothing through", async () => {
    for (const thrown of [new Error('no session store'), undefined, 'route']) {
      const url = await onExpress(express().use(gate.express({ account: () => Promise.reject(thrown) })));
      assert.equal((await send(url, '/api/export')).status, 500);
    }
  });
});

test('a mistake in the options is named', () => {
  const good = { mode: 'replica', url: 'http://127.0.0.1:7400', key: ADMIN_KEY, rules: [] };
  const rule = (more) => ({ rules: [rules[0], { path: '/a', feature: 'sso', ...more }] });
  for (const [change, message] of [
    [{ mode: 'edge' }, /^mode must be/],
    [{ url: undefined }, /^url must be/],
    [{ key: undefined }, /^key must be/],
    [{ syncSecond: 1 }, /^syncSecond is unknown/],
    [{ syncSeconds: 0 }, /^syncSeconds must be a number from 0.05/],
    [{ store: {} }, /^store must have/],
    [{ rules: undefined }, /^rules must be a list/],
    [{ mode: 'token', key: undefined, ...rule({ record: true }) }, /^key is needed to record/],
    [{ mode: 'token', cookie: false, header: false }, /cannot both be false/],
    [rule({ methods: ['GET'] }), /^rules\[1\].methods is unknown/],
    [rule({ amount: -1 }), /^rules\[1\].amount/],
    [rule({ feature: undefined }), /^rules\[1\].feature/],
    ...['ALL', '*', [], 'GET, POST'].map((method) => [rule({ method }), /^rules\[1\].method must/]),
    ...each('a /a* /*/a /a/** /:id? /:id.csv /{id} /a/..').map((path) => [rule({ path }), /^rules\[1\].path/]),
  ]) {
    assert.throws(() => createGate({ ...good, ...change }), { code: 'invalid_options', message });
  }
  assert.throws(() => createGate({ ...good, mode: 'token' }).hono({ acount: () => 'a' }), /acount is unknown/);
});

test('making a gate does nothing that Workers forbid in global scope', (t) => {
  const forbidden = [
    [Date, 'now'],
    [Math, 'random'],
    [crypto, 'randomUUID'],
    [globalThis, 'setTimeout'],
  ];
  const spies = forbidden.map(([owner, name]) => t.mock.method(owner, name).mock);
  const options = { url: 'http://127.0.0.1:7400', key: ADMIN_KEY, rules, fetch: t.mock.fn() };
  createGate({ ...options, mode: 'token' }).hono();
  createGate({ ...options, mode: 'replica', store: { get: options.fetch, put: options.fetch } });
  assert.deepEqual(
    [...spies, options.fetch.mock].map((spy) => spy.callCount()),
    [0, 0, 0, 0, 0],
  );
});
