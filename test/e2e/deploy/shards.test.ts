import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { parse } from 'yaml';
import { configFile, startBridge } from '../../support/command.js';
import { scrapeUrl } from '../../support/exposition.js';
import { ROOT } from '../../support/files.js';
import { describeWith } from '../../support/needs.js';
import { freePort } from '../../support/processes.js';
import { startApache, startJvm, startPrometheus } from '../../support/servers.js';

const PATIENTLY = { timeout: 60_000, interval: 250 };
const load = (file: string) => parse(readFileSync(join(ROOT, 'deploy/kubernetes', file), 'utf8'));
const { items } = load('beanbridge.yaml');
const ofKind = (wanted: string) => items.filter(({ kind }) => kind === wanted);
const [{ kubernetes_sd_configs, ...job }, ownJob] = load('prometheus.yml').scrape_configs;
const services = ofKind('Service').map(
  ({ metadata, spec }) => `${metadata.name}.${metadata.namespace}.svc:${spec.ports[0].port}`,
);

/** What Kubernetes discovery gives for a pod with two ports. */
function pod(name: string, module: string, port: number, phase = 'Running') {
  const labels = {
    __meta_kubernetes_namespace: 'shop',
    __meta_kubernetes_pod_name: name,
    __meta_kubernetes_pod_ip: '127.0.0.1',
    __meta_kubernetes_pod_phase: phase,
    __meta_kubernetes_pod_annotation_beanbridge_module: module,
    __meta_kubernetes_pod_annotation_beanbridge_port: String(port),
  };
  return { targets: [`127.0.0.1:${port}`, '127.0.0.1:1'], labels };
}

it('has a Deployment and a Service for each shard', () => {
  const { modulus } = job.relabel_configs.find(({ action }) => action === 'hashmod');
  const { replacement } = job.relabel_configs.find(({ target_label }) => target_label === '__address__');
  expect(services).toEqual(Array.from({ length: modulus }, (_, shard) => replacement.replace('$1', shard)));
  expect(ownJob.static_configs[0].targets).toEqual(services);
  expect(ofKind('Service').map(({ spec }) => spec.selector)).toEqual(
    ofKind('Deployment').map(({ spec }) => spec.template.metadata.labels),
  );
});

describeWith(['apache', 'java', 'prometheus'], 'a fleet behind two bridges', () => {
  it('is sharded so that each target is scraped once, also while one hangs', { timeout: 240_000 }, async () => {
    const jvm = () => startJvm(['--kafka-like', '3']);
    const config = parse(ofKind('ConfigMap')[0].data['beanbridge.yaml']);
    for (const module of Object.values<any>(config.modules)) module.hosts = ['127.0.0.1:*'];
    const bridge = () => startBridge(['--config', configFile(config)]);
    const [apaches, jvms, bridges] = await Promise.all([
      Promise.all([startApache(), startApache(), startApache()]),
      Promise.all([jvm(), jvm(), jvm()]),
      Promise.all([bridge(), bridge()]),
    ]);
    const fleet = [
      ...apaches.map(({ port }, index) => ({ name: `web-${index + 3}`, module: 'apache', port })),
      ...jvms.map(({ port }, index) => ({ name: `kafka-${index}`, module: 'jvm', port })),
    ];
    const unused = await freePort();
    const prometheus = await startPrometheus({
      scrape_configs: [
        {
          ...job,
          scrape_interval: '2s',
          static_configs: [
            ...fleet.map(({ name, module, port }) => pod(name, module, port)),
            pod('pending', 'jvm', unused, 'Pending'),
            pod('not-annotated', '', unused),
          ],
          // These last rules stand in for the cluster's DNS.
          relabel_configs: [
            ...job.relabel_configs,
            ...services.map((regex, shard) => ({
              source_labels: ['__address__'],
              regex,
              target_label: '__address__',
              replacement: bridges[shard].address,
            })),
          ],
        },
      ],
    });
    const byPod = async (query: string) =>
      (await prometheus.query(query)).map(({ labels, value }) => `${labels.pod} ${value}`).sort();
    const each = (value: (name: string) => number) => fleet.map(({ name }) => `${name} ${value(name)}`).sort();

    await expect.poll(() => byPod('beanbridge_target_up'), PATIENTLY).toEqual(each(() => 1));
    const withOwnMetrics = 'group by (pod) ({__name__=~"apache_accesses_total|kafka_.+"})';
    await expect.poll(() => byPod(withOwnMetrics), PATIENTLY).toEqual(each(() => 1));

    // Each bridge has dialled just the targets that Prometheus sends it, and they are of both kinds.
    const { data }: any = await (await fetch(`${prometheus.url}/api/v1/targets`)).json();
    const urls: URL[] = data.activeTargets.map(({ scrapeUrl }) => new URL(scrapeUrl));
    expect(urls.map((url) => url.searchParams.get('target')).sort()).toEqual(
      fleet.map(({ port }) => `127.0.0.1:${port}`).sort(),
    );
    for (const { address, url } of bridges) {
      const own = urls.filter(({ host }) => host === address);
      expect(new Set(own.map((url) => url.searchParams.get('module')))).toEqual(new Set(['apache', 'jvm']));
      expect((await scrapeUrl(`${url}/metrics`)).beanbridge_probe_connections).toBe(own.length);
    }

    const hung = jvms[0].process.child;
    hung.kill('SIGSTOP');
    onTestFinished(() => void hung.kill('SIGCONT'));
    // For two scrapes in a row: Prometheus gets every answer in time, and only the one target is down.
    const steadily = (metric: string, over: string) => byPod(`${over}_over_time(${metric}[4s])`);
    const state = async () => [
      await steadily('up', 'min'),
      await steadily('beanbridge_target_up', 'min'),
      await steadily('beanbridge_target_up', 'max'),
    ];
    const allButOne = each((name) => (name === 'kafka-0' ? 0 : 1));
    await expect.poll(state, PATIENTLY).toEqual([each(() => 1), allButOne, allButOne]);

    hung.kill('SIGCONT');
    await expect.poll(() => byPod('beanbridge_target_up'), PATIENTLY).toEqual(each(() => 1));
  });
});
