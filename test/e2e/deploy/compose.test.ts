import { chmodSync, existsSync, mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { beforeAll, expect, it, onTestFinished } from 'vitest';
import { parse } from 'yaml';
import { auditLines } from '../../management/support.js';
import { startCollector } from '../../support/collector.js';
import { startBridge } from '../../support/command.js';
import { ROOT, tempFolder } from '../../support/files.js';
import { describeWith, findProgram } from '../../support/needs.js';
import { freePort, run, Started } from '../../support/processes.js';
import { answers, startPrometheus } from '../../support/servers.js';

const PATIENTLY = { timeout: 60_000, interval: 250 };
const read = (...path: string[]) => readFileSync(join(...path), 'utf8');

describeWith(['compose'], 'docker-compose.yml', () => {
  let services: Record<string, any>;
  beforeAll(async () => {
    const { code, stdout, stderr } = await run('docker-compose', ['config', '--format', 'json'], { cwd: ROOT });
    if (code !== 0) throw new Error(stderr);
    services = JSON.parse(stdout).services;
  });
  const all = (key: string) => Object.values(services).flatMap((service) => service[key] ?? []);

  it('pins its images, and publishes only on loopback', () => {
    const [, base] = /^FROM (\S+)/.exec(read(ROOT, 'Dockerfile'))!;
    for (const image of [...all('image'), base]) expect(image).toMatch(/:v?\d+\.\d+\.\d+/);
    expect(new Set(all('ports').map((port) => port.host_ip))).toEqual(new Set(['127.0.0.1']));
  });

  it('mounts files that exist, for reading only', () => {
    const binds = all('volumes').filter(({ type }) => type === 'bind');
    expect(binds.length).toBeGreaterThan(0);
    expect(binds.filter((bind) => !bind.read_only || !existsSync(bind.source))).toEqual([]);
  });

  it("points Grafana's provider at the dashboards", () => {
    const { providers } = parse(read(ROOT, 'deploy/compose/grafana/dashboards/beanbridge.yaml'));
    const mount = services.grafana.volumes.find(({ target }) => target === providers[0].options.path);
    expect(mount.source).toBe(join(ROOT, 'dashboards'));
  });
});

/** Lays out the services' files as their containers see them. Only addresses and the volumes' paths are changed. */
function mountAll(root: string, addresses: Record<string, string>) {
  const { services } = parse(read(ROOT, 'docker-compose.yml'));
  for (const service of ['secrets', 'bridge', 'apache', 'traffic', 'prometheus', 'alertmanager']) {
    for (const [source, target] of services[service].volumes.map((volume) => volume.split(':'))) {
      const isFile = source.startsWith('./');
      mkdirSync(join(root, isFile ? dirname(target) : target), { recursive: true });
      if (!isFile) continue;
      const text = read(ROOT, source)
        .replace(/\b[a-z]+:\d{4}\b/g, (address) => addresses[address] ?? expect.unreachable(`no service at ${address}`))
        .replace(/\/(run|var\/lib)\/beanbridge/g, `${root}$&`);
      writeFileSync(join(root, target), text);
    }
  }
}

describeWith(['apache', 'prometheus', 'alertmanager'], "the compose stack's files, run by Debian's programs", () => {
  it('scrape a busy Apache, push to the collector, and answer an alert with a dry run', {
    timeout: 180_000,
  }, async () => {
    const root = tempFolder({ 'usr/local/apache2/htdocs/index.html': 'It works', 'usr/local/apache2/logs/.keep': '' });
    chmodSync(root, 0o755);
    const collector = await startCollector();
    const free = async () => `127.0.0.1:${await freePort()}`;
    const [apache, bridge, alertmanager] = [await free(), await free(), await free()];
    mountAll(root, {
      'apache:8080': apache,
      'bridge:9404': bridge,
      'alertmanager:9093': alertmanager,
      'collector:4318': new URL(collector.url).host,
    });

    const makeSecrets = async () => {
      expect((await run('sh', [`${root}/make-secrets.sh`, `${root}/run/beanbridge`])).code).toBe(0);
      return read(root, 'run/beanbridge/console.token');
    };
    const token = await makeSecrets();
    expect(token).toMatch(/^[\da-f]{48}$/);
    expect(await makeSecrets()).toBe(token);

    const serverRoot = `${root}/usr/local/apache2`;
    symlinkSync('/usr/lib/apache2/modules', `${serverRoot}/modules`);
    // Apache signals its whole process group when it stops.
    const httpd = new Started(findProgram('apache2')!, ['-d', serverRoot, '-f', 'conf/httpd.conf', '-DFOREGROUND'], {
      detached: true,
    });
    await httpd.until(() => answers(`http://${apache}/`));
    const traffic = new Started('sh', [`${root}/traffic.sh`], { detached: true, stdio: 'ignore' });
    onTestFinished(() => void process.kill(-traffic.child.pid!));
    const manager = new Started(findProgram('prometheus-alertmanager', 'alertmanager')!, [
      `--config.file=${root}/etc/alertmanager/alertmanager.yml`,
      `--storage.path=${tempFolder()}`,
      `--web.listen-address=${alertmanager}`,
      '--cluster.listen-address=',
    ]);
    await startBridge(['--config', `${root}/etc/beanbridge/beanbridge.yaml`, '--listen', bridge]);
    const prometheus = await startPrometheus(`${root}/etc/prometheus/prometheus.yml`);
    const api = async (path: string) => ((await (await fetch(`${prometheus.url}/api/v1/${path}`)).json()) as any).data;

    // The rule itself waits a minute, so its alert is handed to Alertmanager here.
    await manager.until(() => answers(`http://${alertmanager}/-/ready`));
    await fetch(`http://${alertmanager}/api/v2/alerts`, {
      method: 'POST',
      headers: { 'content-type': 'application/json' },
      body: JSON.stringify([{ labels: { alertname: 'ApacheSaturated', instance: 'web-1' } }]),
    });
    await expect
      .poll(() => auditLines(`${root}/var/lib/beanbridge`), PATIENTLY)
      .toMatchObject([{ caller: 'alertmanager', target: 'web-1', member: 'graceful', outcome: 'dryRun' }]);

    const balanced = 'sum(apache_proxy_balancer_accesses_total{instance="web-1"})';
    await expect.poll(() => prometheus.value(balanced), PATIENTLY).toBeGreaterThanOrEqual(10);
    await expect.poll(() => prometheus.value('beanbridge_build_info'), PATIENTLY).toBe(1);
    await expect
      .poll(() => api('alertmanagers'), PATIENTLY)
      .toMatchObject({ activeAlertmanagers: [{ url: `http://${alertmanager}/api/v2/alerts` }] });
    expect((await api('rules')).groups.flatMap(({ rules }) => rules.map(({ name }) => name))).toContain(
      'ApacheSaturated',
    );
    expect(await (await fetch(`http://${apache}/balanced/page`)).text()).toBe('It works');
    await expect.poll(() => collector.named('apache.up').at(-1)?.value, PATIENTLY).toBe(1);
    const headers = { authorization: `Bearer ${token}` };
    expect((await fetch(`http://${bridge}/targets/web-1/jolokia/version`, { headers })).status).toBe(200);
  });
});
