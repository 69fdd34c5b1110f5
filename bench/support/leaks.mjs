// Work that must leave nothing behind. The tests run each once; the soak runs them for minutes.
import { once } from 'node:events';
import { readdirSync } from 'node:fs';
import { createServer } from 'node:http';
import { createServer as createTcpServer, connect as dial } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { introspect, MBeanServer, serve } from 'beanbridge';

/** What is in use once all garbage is collected. Needs `--expose-gc`. */
export async function footprint() {
  for (let i = 0; i < 3; i++) {
    await sleep(100);
    globalThis.gc();
  }
  return { heapMb: process.memoryUsage().heapUsed / 2 ** 20, files: readdirSync('/proc/self/fd').length };
}

async function listening(server) {
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return `127.0.0.1:${server.address().port}`;
}

const textAt = async (url) => (await fetch(url)).text();

/** `step` registers 1,000 MBeans of new names, scrapes them, writes to one, and removes them. */
export async function registrations() {
  const server = new MBeanServer();
  // Each write is an event. A short queue is full after the warm-up, so that its filling is not taken for a leak.
  const bridge = await serve({ listen: '127.0.0.1:0', server, events: { queueSize: 100 } });
  let next = 0;
  return {
    async step() {
      const names = Array.from({ length: 1000 }, () => `shop:type=T${next % 50},id=${next++}`);
      for (const name of names) server.registerMBean(introspect({ size: 1, parts: { [`p${next % 7}`]: 2 } }), name);
      await server.setAttribute(names[0], 'size', 2);
      const series = (await textAt(`${bridge.url}/metrics`)).match(/^shop_/gm).length;
      if (series !== 2000) throw new Error(`${series} series in place of 2000`);
      for (const name of names) server.unregisterMBean(name);
    },
    settle: () => textAt(`${bridge.url}/metrics`),
  };
}

/** Passes connections on to `address`, and can cut them all. */
async function breakable(address) {
  const sockets = new Set();
  const [host, port] = address.split(':');
  const relay = createTcpServer((near) => {
    const far = dial(Number(port), host);
    for (const [one, other] of [
      [near, far],
      [far, near],
    ]) {
      sockets.add(one.setNoDelay());
      one
        .on('error', () => {})
        .on('close', () => sockets.delete(one) && other.destroy())
        .pipe(other);
    }
  });
  const cut = async () => {
    await Promise.all([...sockets].map((socket) => once(socket.destroy(), 'close')));
  };
  return { address: await listening(relay), cut };
}

/** `step` cuts the bridge's connections to a target, and scrapes until it is up again. Without `jvm`, that is a status page. */
export async function reconnects(jvm) {
  const relay = await breakable(
    jvm ?? (await listening(createServer((_, response) => response.end('BusyWorkers: 1')))),
  );
  const target = jvm ? { jvm: { url: relay.address } } : { apache: { url: `http://${relay.address}/` } };
  const bridge = await serve({
    listen: '127.0.0.1:0',
    server: new MBeanServer(),
    targets: { far: { main: true, ...target } },
  });
  const settle = async () => {
    while (!/^beanbridge_target_up 1/m.test(await textAt(`${bridge.url}/metrics`))) await sleep(5);
  };
  return { step: () => relay.cut().then(settle), settle };
}
