import { readFileSync } from 'node:fs';
import { createServer } from 'node:https';
import type { AddressInfo } from 'node:net';
import { connect } from 'node:net';
import { join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { managed, NAME } from '../resources/apache/support.js';
import { beanbridge, startBridge } from '../support/command.js';
import { valuesOf } from '../support/exposition.js';
import { tempFolder } from '../support/files.js';
import { describeWith } from '../support/needs.js';
import { run } from '../support/processes.js';
import { startApache, startPrometheus } from '../support/servers.js';

describeWith(['apache', 'prometheus'], 'a real Apache, through the bridge, in a real Prometheus', () => {
  it('shows the requests that were sent, and then that Apache is down', async () => {
    const apache = await startApache(['--balancer']);
    const bridge = await startBridge(['--apache', apache.url]);
    const prometheus = await startPrometheus({
      scrape_configs: [{ job_name: 'apache', static_configs: [{ targets: [bridge.address] }] }],
    });
    // Apache also counts each fetch of its status page.
    const served = 'apache_accesses_total - on() beanbridge_scrapes_total{target="apache"}';
    await expect.poll(() => prometheus.value(served), { timeout: 40_000 }).toBeDefined();
    const before = await prometheus.value(served);
    for (let i = 0; i < 25; i++) await (await fetch(`${apache.origin}/big`)).arrayBuffer();
    await expect.poll(() => prometheus.value(served)).toBe(before + 25);
    expect(Math.floor((await prometheus.value('apache_sent_kilobytes_total')) / 1024)).toBe(25);
    expect(await prometheus.value('sum(apache_scoreboard) / sum(apache_worker_limit)')).toBe(1);
    for (let i = 0; i < 6; i++) await (await fetch(`${apache.origin}/lb/`)).text();
    await expect.poll(() => prometheus.value('sum(apache_proxy_balancer_accesses_total)')).toBe(6);

    const lint = await run('promtool', ['check', 'metrics'], {
      input: await (await fetch(`${bridge.url}/metrics`)).text(),
    });
    const objectedTo = new Set(lint.stderr.match(/^\S+/gm));
    expect([...objectedTo].sort()).toEqual([
      'apache_cpu_time_ms_total',
      'apache_duration_ms_total',
      'apache_sent_kilobytes_total',
    ]);

    await apache.process.stop();
    await expect.poll(() => prometheus.value('apache_down_reason{reason="refused"}')).toBe(1);
    expect(await prometheus.query('{__name__=~"apache_up|beanbridge_target_up"} == 0')).toHaveLength(2);
    expect([await prometheus.value('up'), await prometheus.query('apache_workers')]).toEqual([1, []]);
    const { code, stdout, stderr } = await beanbridge(['scrape', '--apache', apache.url]);
    expect([code, valuesOf(stdout).apache_up]).toEqual([1, 0]);
    expect(stderr).toContain('Apache is not running');
  }, 120_000);
});

describeWith(['apache'], 'a real Apache', () => {
  it('is told from a dead one when it is full', async () => {
    const apache = await startApache(['--mpm', 'worker']);
    const { scrape } = await managed(apache.url, { timeout: 1000 });
    // A connection that never finishes its request holds a worker.
    const hogs = Array.from({ length: 170 }, () => connect(apache.port, '127.0.0.1').on('error', () => {}));
    for (const hog of hogs) hog.write('GET / HTTP/1.1\r\n');
    await expect.poll(scrape, { timeout: 40_000 }).toEqual({ apache_up: 0, 'apache_down_reason{reason="stalled"}': 1 });
    for (const hog of hogs) hog.destroy();
    await expect.poll(async () => (await scrape()).apache_up).toBe(1);
  });

  it('is read over TLS with a login, and each mistake has its own reason', async () => {
    const { url, origin, port } = await startApache(['--tls', '--basic-auth', 'me:p@ss word']);
    const { stdout: certificate } = await run('openssl', ['s_client', '-connect', `127.0.0.1:${port}`]);
    const folder = tempFolder({ 'ca.pem': certificate, password: '\uFEFFp@ss word\r\n' });
    const tls = { caFile: join(folder, 'ca.pem') };
    const login = { username: 'me', passwordFile: join(folder, 'password') };
    const reason = async (at: string, options: object) =>
      (await managed(at, options)).server.getAttribute(NAME, 'DownReason');

    expect(await (await managed(url, { ...login, tls })).scrape()).toMatchObject({
      apache_up: 1,
      'apache_cache_size_bytes{cache="tls"}': 512000,
    });
    expect(await reason(url.replace('//', '//me:p%40ss%20word@'), { tls: { insecure: true } })).toBe(null);
    expect(await reason(`${origin}/moved`, { ...login, tls })).toBe(null);
    expect(await reason(url, login)).toBe('tls');
    expect(await reason(url, { tls })).toBe('unauthorized');
    expect(await reason(`${origin}/forbidden`, { tls })).toBe('forbidden');
    expect(await reason(`${origin}/`, { tls })).toBe('not_status_page');
  });

  it('is polled, and announces a reload, a stop and a restart', async () => {
    const first = await startApache();
    const { apache, notifications } = await managed(first.url, { interval: 100 });
    const types = () => notifications.map(({ type }) => type);
    await expect.poll(() => apache.up).toBe(true);
    first.process.child.kill('SIGUSR1');
    await expect.poll(types).toEqual(['apache.reloaded']);
    await first.process.stop();
    await expect.poll(types).toContain('apache.down');
    await startApache([], first.port);
    await expect.poll(types).toEqual(['apache.reloaded', 'apache.down', 'apache.up', 'apache.restarted']);
  });
});

describeWith(['openssl'], 'a status page that demands a client certificate', () => {
  it('gets it', async () => {
    const folder = tempFolder();
    const [keyFile, certFile] = [join(folder, 'key.pem'), join(folder, 'cert.pem')];
    const made = [
      'req',
      '-x509',
      '-newkey',
      'ec',
      '-pkeyopt',
      'ec_paramgen_curve:prime256v1',
      '-nodes',
      '-subj',
      '/CN=localhost',
    ];
    await run('openssl', [...made, '-keyout', keyFile, '-out', certFile]);
    const [key, cert] = [readFileSync(keyFile), readFileSync(certFile)];
    const server = createServer({ key, cert, ca: cert, requestCert: true }, (_, response) =>
      response.end('BusyWorkers: 1'),
    );
    await new Promise<void>((resolve) => server.listen(0, '127.0.0.1', resolve));
    onTestFinished(() => server.close().closeAllConnections());
    const url = `https://127.0.0.1:${(server.address() as AddressInfo).port}/`;
    const trust = { caFile: certFile, serverName: 'localhost' };
    expect((await (await managed(url, { tls: trust })).scrape()).apache_up).toBe(0);
    expect((await (await managed(url, { tls: { ...trust, keyFile, certFile } })).scrape()).apache_up).toBe(1);
  });
});
