import { hashSync } from 'bcryptjs';
import { chromium } from 'playwright-core';
import { expect, it, onTestFinished } from 'vitest';
import { auditLines } from '../../management/support.js';
import { describeWith, findProgram } from '../../support/needs.js';
import { listen } from '../../support/servers.js';
import { CART, startShop } from './support.js';

describeWith(['chromium'], 'a browser that holds a login', () => {
  it('acts for a page of the bridge, and for no other', { timeout: 120_000 }, async () => {
    const shop = await startShop({
      access: [{ name: 'ann', passwordHash: hashSync('pw', 4), allow: [{ read: ['*'], invoke: ['*'] }] }],
    });
    const other = await listen((_request, response) => response.setHeader('content-type', 'text/html').end('<body>'));
    const browser = await chromium.launch({
      executablePath: findProgram('chromium'),
      args: ['--host-resolver-rules=MAP *.test 127.0.0.1, MAP * ~NOTFOUND, EXCLUDE 127.0.0.1', '--no-proxy-server'],
    });
    onTestFinished(() => browser.close());
    const page = await browser.newPage();

    // A browser sends Sec-Fetch-Site to a loopback address, but not over plain HTTP to a name.
    for (const host of ['127.0.0.1', 'ops.test']) {
      const jolokia = `http://${host}:${new URL(shop.url).port}/jolokia`;
      const clear = `${jolokia}/exec/${CART}/clear`;
      await page.goto(`${jolokia.replace('//', '//ann:pw@')}/version`);
      expect(await (await page.goto(`${jolokia}/read/${CART}/limit`))!.json()).toMatchObject({ value: 10 });
      expect(await (await page.goto(clear))!.json()).toMatchObject({ status: 403 });

      await page.goto(`http://${host}:${other.port}/`);
      await page.evaluate(
        async ({ jolokia, clear, body }) => {
          for (const referrerPolicy of ['no-referrer', 'origin'] as const) {
            const init = { mode: 'no-cors', credentials: 'include', referrerPolicy } as const;
            await fetch(clear, init).catch(() => {});
            await fetch(`${jolokia}/`, { ...init, method: 'POST', body }).catch(() => {});
            await new Promise((onerror) => Object.assign(new Image(), { referrerPolicy, onerror, src: clear }));
          }
          await fetch(clear, { credentials: 'include', headers: { 'x-requested-with': 'XMLHttpRequest' } }).catch(
            () => {},
          );
        },
        { jolokia, clear, body: JSON.stringify({ type: 'exec', mbean: CART, operation: 'clear' }) },
      );
    }
    expect(shop.calls()).toEqual([]);
    // The address bar twice, and the fetch and the image that showed no origin: they did carry the login.
    expect(auditLines(shop.stateDir)).toMatchObject(Array(4).fill({ caller: 'ann', outcome: 'refused' }));

    await page.goto(`${shop.url}/jolokia/version`);
    await page.evaluate((path) => fetch(path).then(() => {}), `/jolokia/exec/${CART}/clear`);
    expect(shop.calls()).toEqual(['clear']);
  });
});
