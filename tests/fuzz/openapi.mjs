// Runs schemathesis against the OpenAPI document of a real server: no 500, and every answer as documented.
import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { test } from 'node:test';
import { cleanEnvironment, root } from '../support/process.mjs';
import { A, ADMIN_KEY, startServer } from '../support/server.mjs';

// Made-up ids name nothing, so a second pass is pointed at things that exist.
for (const parameters of [
  '',
  '[parameters]\n"path.account" = "acme"\n"path.feature" = "api_calls"\n"path.code" = "pro"\n"path.kind" = "events"\n',
]) {
  test(`schemathesis finds no fault, with ${parameters ? 'real' : 'made-up'} ids`, async (t) => {
    // With no worker, nothing is ever sent to the webhook URLs that it makes up.
    const catalog = readFileSync(`${root}server/src/cli/starter.toml`, 'utf8');
    const server = await startServer(t, { catalog, now: '2030-01-01T00:00:00Z', env: { PLANGATE_NO_WORKER: '1' } });
    await server.subscribe('acme', 'pro', { collection: 'invoice', trial_days: 0 });
    await server.post(A('acme', '/credits'), { feature: 'api_calls', amount: 5 });
    await server.use('acme', 'api_calls', 1);
    const cwd = mkdtempSync(`${tmpdir()}/plangate-schemathesis-`);
    t.after(() => rmSync(cwd, { recursive: true }));
    writeFileSync(`${cwd}/schemathesis.toml`, parameters);
    const args = [
      [
        'run',
        `${server.url}/openapi.json`,
        '--header',
        `Authorization: Bearer ${ADMIN_KEY}`,
        '--seed',
        '1',
        '--max-examples',
        '25',
      ],
      [
        '--checks',
        'not_a_server_error,response_schema_conformance,content_type_conformance',
        '--phases',
        'coverage,fuzzing',
      ],
      // A stream never ends, the clock would run for millennia, and revoking its own key would end the run.
      ['--exclude-operation-id-regex', '^(stream_snapshots|set_clock|revoke_key)$'],
    ];
    const child = spawn(`${root}target/python/schemathesis/bin/schemathesis`, args.flat(), {
      cwd,
      env: cleanEnvironment(),
      stdio: 'inherit',
    });
    assert.equal((await once(child, 'exit'))[0], 0);
  });
}
