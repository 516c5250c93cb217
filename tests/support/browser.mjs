// The installed Chromium, driven by Playwright.
import assert from 'node:assert/strict';
import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { chromium } from 'playwright-core';

/** Launches a browser for the test `t`, and closes it when that ends. */
export async function openBrowser(t) {
  const onPath = (name) => process.env.PATH.split(delimiter).map((folder) => join(folder, name));
  const executablePath =
    process.env.PLANGATE_CHROMIUM || ['chromium', 'chromium-browser', 'google-chrome'].flatMap(onPath).find(existsSync);
  assert.ok(executablePath, 'Chromium is not on PATH: install it, or set PLANGATE_CHROMIUM');
  const args = [
    '--disable-gpu',
    '--disable-quic',
    '--disable-background-networking',
    '--disable-component-update',
    '--disable-sync',
  ];
  const browser = await chromium.launch({ executablePath, args });
  t?.after(() => browser.close());
  return browser;
}
