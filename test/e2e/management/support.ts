import { readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { configFile, startBridge } from '../../support/command.js';

export const CART = 'shop:type=Cart';
export const tokenOf = (name: string) => `${name}-0123456789abcdef`;
export const bearer = (name: string) => ({ authorization: `Bearer ${tokenOf(name)}` });

/** Each call leaves a line in calls.txt, which outlives the bridge. */
const CART_MODULE = `
import { appendFileSync } from 'node:fs';
const note = (text) => appendFileSync(new URL('calls.txt', import.meta.url), text + '\\n');
export default {
  limit: 10,
  clear() { note('clear'); },
  hang(who) { note('hang ' + who); return new Promise(() => {}); },
};
`;

/** The built command, with a cart in its local server. */
export async function startShop(config: object) {
  const base = { stateDir: './state', mbeans: [{ name: CART, import: './cart.mjs' }] };
  const file = configFile({ ...base, ...config }, { 'cart.mjs': CART_MODULE, 'calls.txt': '' });
  const start = () => startBridge(['--config', file]);
  const calls = () =>
    readFileSync(join(dirname(file), 'calls.txt'), 'utf8')
      .split('\n')
      .filter(Boolean);
  return { ...(await start()), base, file, start, calls, stateDir: join(dirname(file), 'state') };
}
