import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { test } from 'node:test';
import { openBrowser } from '../support/browser.mjs';
import { execute } from '../support/examples.mjs';
import { cleanEnvironment } from '../support/process.mjs';
import { until } from '../support/server.mjs';
import { ANSWERS, checkFor, customer, project } from './project.mjs';

const filesFor = (check) => ({
  'app/layout.jsx': 'export default ({ children }) => <html><body>{children}</body></html>;',
  'app/page.jsx': `
    import { load } from 'plangate';
    import { createClient } from 'plangate/client';
    import { Gate, PlangateProvider, dehydrate } from 'plangate/react';
    import { Client } from './client.jsx';

    export const dynamic = 'force-dynamic';
    const url = process.env.PLANGATE_URL;
    const plangate = createClient({ url, key: process.env.PLANGATE_KEY });

    async function token() {
      'use server';
      return plangate.createToken('acme');
    }

    export default async function Page() {
      const snapshot = await load(await plangate.getSnapshot('acme'), { keys: await plangate.getJwks() });
      return (
        <PlangateProvider url={url} token={token} initial={dehydrate(snapshot.account('acme'))}>
          <p>{'server: ' + (await ${check})}</p>
          <Gate feature="export_csv" fallback={<p>Locked</p>}><p>Export</p></Gate>
          <Client />
        </PlangateProvider>
      );
    }`,
  'app/client.jsx': `
    'use client';
    import { load } from 'plangate';
    import { useRemaining } from 'plangate/react';
    import { useEffect, useState } from 'react';

    export function Client() {
      const [text, setText] = useState('');
      useEffect(() => void ${check}.then(setText), []);
      return <><p>{'client: ' + text}</p><p>{useRemaining('api_calls').value + ' left'}</p></>;
    }`,
});

test('a Next.js production build with no settings', async (t) => {
  const server = await customer(t);
  const cwd = await project(t, filesFor(await checkFor(server)), 'next@16', 'react@19', 'react-dom@19');
  const env = { NEXT_TELEMETRY_DISABLED: '1', PLANGATE_URL: server.url, PLANGATE_KEY: server.key };
  const browser = await openBrowser(t);

  for (const bundler of ['--turbopack', '--webpack']) {
    await t.test(`runs on the server and in Chromium (${bundler})`, async (t) => {
      await execute('node_modules/.bin/next', ['build', bundler], { cwd, env });
      const settings = { cwd, env: { ...cleanEnvironment(), ...env }, stdio: ['ignore', 'pipe', 'inherit'] };
      const next = spawn('node_modules/.bin/next', ['start', '--hostname', '127.0.0.1', '--port', '0'], settings);
      t.after(() => next.kill('SIGKILL'));
      let output = '';
      next.stdout.on('data', (text) => (output += text));
      const [url] = await until(() => /Ready/.test(output) && /http:\/\/127\.0\.0\.1:\d+/.exec(output));

      const html = await (await fetch(url)).text();
      for (const text of [`server: ${ANSWERS}`, 'Export', '10000 left'])
        assert.ok(html.includes(`<p>${text}</p>`), text);
      assert.ok(!html.includes('<p>Locked</p>') && !html.includes(server.key));

      const page = await browser.newPage();
      t.after(() => page.close());
      const errors = [];
      page.on('pageerror', (error) => errors.push(error.message));
      await page.addInitScript(`
        new MutationObserver(() => {
          globalThis.wasLocked ||= [...document.querySelectorAll('p')].some((it) => it.textContent === 'Locked');
        }).observe(document, { subtree: true, childList: true, characterData: true })`);
      await Promise.all([page.waitForResponse(/\/stream$/), page.goto(url)]);
      await page.getByText(`client: ${ANSWERS}`).waitFor();
      assert.equal(await page.evaluate('wasLocked'), false);
      await server.act('acme', 'cancel');
      await page.getByText('Locked').waitFor();
      await server.subscribe('acme', 'pro');
      await page.getByText('Export').waitFor();
      assert.deepEqual(errors, []);
    });
  }
});
