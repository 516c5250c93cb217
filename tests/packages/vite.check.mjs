import { once } from 'node:events';
import { test } from 'node:test';
import express from 'express';
import { openBrowser } from '../support/browser.mjs';
import { execute } from '../support/examples.mjs';
import { ANSWERS, checkFor, customer, project } from './project.mjs';

test('a Vite production build with no settings runs in Chromium', async (t) => {
  const server = await customer(t);
  const files = {
    'index.html': '<!doctype html><p id="check"></p><p id="root"></p><script type="module" src="/main.jsx"></script>',
    'main.jsx': `
      import { load } from 'plangate';
      import { Gate, PlangateProvider } from 'plangate/react';
      import { createRoot } from 'react-dom/client';

      ${await checkFor(server)}.then((text) => (document.getElementById('check').textContent = text));
      createRoot(document.getElementById('root')).render(
        <PlangateProvider url="${server.url}" account="acme" token="${await server.token('acme')}">
          <Gate feature="export_csv" fallback="Locked">Export</Gate>
        </PlangateProvider>,
      );`,
  };
  // The oldest React that the package allows. The other tests have the newest.
  const cwd = await project(t, files, 'vite@8', 'react@18', 'react-dom@18');
  await execute('node_modules/.bin/vite', ['build'], { cwd });

  const site = express()
    .use(express.static(`${cwd}/dist`))
    .listen(0, '127.0.0.1');
  t.after(() => site.close().closeAllConnections());
  await once(site, 'listening');
  const page = await (await openBrowser(t)).newPage();
  await page.goto(`http://127.0.0.1:${site.address().port}`);
  await page.getByText(ANSWERS).waitFor();
  await page.getByText('Export').waitFor();
  await server.act('acme', 'cancel');
  await page.getByText('Locked').waitFor();
});
