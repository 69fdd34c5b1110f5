import { type Browser, type BrowserContextOptions, chromium, type Locator, type Page } from 'playwright-core';
import { afterAll, expect, onTestFinished } from 'vitest';
import { findProgram } from '../../support/needs.js';

const FLAGS = [
  '--no-sandbox',
  '--disable-gpu',
  '--disable-quic',
  '--no-first-run',
  '--disable-background-networking',
  '--disable-component-update',
  '--disable-sync',
];

let browser: Promise<Browser> | undefined;
afterAll(async () => (await browser)?.close());

/** A page of its own for one test, which fails if the page throws or breaks its content security policy. */
export async function openPage(url: string, options?: BrowserContextOptions): Promise<Page> {
  browser ??= chromium.launch({ executablePath: findProgram('chromium'), args: FLAGS });
  const page = await (await browser).newPage(options);
  const faults: string[] = [];
  page.on('pageerror', (error) => faults.push(error.message));
  page.on('console', (message) => /Content.Security.Policy/i.test(message.text()) && faults.push(message.text()));
  onTestFinished(async () => {
    await page.close();
    expect(faults).toEqual([]);
  });
  await page.goto(url);
  return page;
}

export const button = (scope: Page | Locator, name: string) => scope.getByRole('button', { name, exact: true });

/** An attribute's row, and all that unfolds below it. */
export const attribute = (page: Page, name: string) =>
  page.locator('.attributes > tbody').filter({ has: button(page, name) });

export const events = (page: Page) => page.getByRole('region', { name: 'Events' });

export const expectText = (locator: Locator) => expect.poll(async () => (await locator.allTextContents()).join('\n'));
