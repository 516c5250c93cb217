// The catalog that most of these tests sell from, and a server for a whole file of them.
import assert from 'node:assert/strict';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { after } from 'node:test';
import { startServer } from '../support/server.mjs';

/** A Thursday, at a time that is no boundary of the calendar. */
export const START = '2036-01-31T10:30:00Z';

/** A new copy of the catalog, after `edit` has had its way with it. */
export function shop(edit = () => {}) {
  const catalog = {
    settings: {},
    features: {
      export_csv: { type: 'boolean', description: 'Export reports as CSV' },
      sso: { type: 'boolean' },
      api_calls: { type: 'limit', reset: 'month' },
      emails: { type: 'limit', reset: 'month', soft: true },
      projects: { type: 'limit' },
      support: { type: 'config' },
    },
    plans: {
      free: {
        name: 'Free',
        price: '0',
        sort_order: 1,
        features: { api_calls: 100, projects: 1, support: 'community' },
      },
      pro: {
        name: 'Professional',
        price: '29.99',
        sort_order: 2,
        extends: 'free',
        features: { export_csv: true, api_calls: 500, emails: 10, projects: { per_unit: 5 } },
      },
      scale: {
        name: 'Scale',
        price: '990',
        interval: 'year',
        sort_order: 3,
        extends: 'pro',
        features: { sso: true, api_calls: 'unlimited', support: { hours: 4 } },
      },
    },
    addons: {
      extra_calls: { name: 'More calls', price: '9', plans: ['pro'], features: { api_calls: 200 } },
      sso_pack: { name: 'Single sign-on', price: '20', features: { sso: true } },
    },
  };
  edit(catalog);
  return catalog;
}

/** One server for all the tests of a file, which keep to accounts of their own. */
export const sharedServer = (options) => startServer({ after }, options);

/** Asserts the fields that `expected` names, and no others. */
export function has(actual, expected) {
  assert.deepEqual(Object.fromEntries(Object.keys(expected).map((name) => [name, actual[name]])), expected);
}

/** A folder that holds `files` until the test ends. */
export function folderOf(t, files, parent = tmpdir()) {
  const folder = mkdtempSync(join(parent, 'plangate-'));
  t.after(() => rmSync(folder, { recursive: true }));
  for (const [name, content] of Object.entries(files)) {
    const raw = typeof content === 'string' || content instanceof Uint8Array;
    writeFileSync(join(folder, name), raw ? content : JSON.stringify(content, null, 2));
  }
  return folder;
}
