import assert from 'node:assert/strict';
import { readdirSync } from 'node:fs';
import { test } from 'node:test';
import { assertRunsOnNode, customer, project } from './project.mjs';

test('the tarball installs nothing else, and runs under plain Node', async (t) => {
  const folder = await project(t);
  const installed = readdirSync(`${folder}/node_modules`, { recursive: true });
  assert.deepEqual(
    installed.filter((it) => it.endsWith('/package.json') && !it.startsWith('plangate/')),
    [],
  );
  await assertRunsOnNode(folder, await customer(t));
});
