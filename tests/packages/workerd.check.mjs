import assert from 'node:assert/strict';
import { readdirSync } from 'node:fs';
import { test } from 'node:test';
import { Miniflare } from 'miniflare';
import { execute } from '../support/examples.mjs';
import { ANSWERS, checkFor, customer, project } from './project.mjs';

const compatibilityDate = '2025-01-01';

test('a Worker that Wrangler bundles with no settings runs in workerd', async (t) => {
  const server = await customer(t);
  const files = {
    'wrangler.json': JSON.stringify({ name: 'check', main: 'worker.js', compatibility_date: compatibilityDate }),
    'worker.js': `
      import { load } from 'plangate';
      import { createClient } from 'plangate/client';

      export default {
        async fetch(request, env) {
          const { used } = await createClient(env).countUsage('acme', { feature: 'api_calls', amount: 2 });
          return Response.json([await ${await checkFor(server)}, used]);
        },
      };`,
  };
  // Later versions need Node 22.
  const cwd = await project(t, files, 'wrangler@4.86');
  const env = { WRANGLER_SEND_METRICS: 'false', WRANGLER_HIDE_BANNER: 'true', XDG_CONFIG_HOME: cwd };
  await execute('node_modules/.bin/wrangler', ['deploy', '--dry-run', '--outdir', 'out'], { cwd, env });

  const compiled = readdirSync(`${cwd}/out`).filter((name) => name.endsWith('.wasm'));
  assert.equal(compiled.length, 1);
  const worker = new Miniflare({
    cf: false,
    compatibilityDate,
    modulesRoot: `${cwd}/out`,
    modules: [
      { type: 'ESModule', path: `${cwd}/out/worker.js` },
      { type: 'CompiledWasm', path: `${cwd}/out/${compiled[0]}` },
    ],
    bindings: { url: server.url, key: server.key },
  });
  t.after(() => worker.dispose());
  assert.equal(await (await worker.dispatchFetch('http://localhost/')).text(), JSON.stringify([ANSWERS, 2]));
});
