import { once } from 'node:events';
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import { createServer as createSecureServer } from 'node:https';
import { buffer } from 'node:stream/consumers';
import { gunzipSync } from 'node:zlib';
import { Server, ServerCredentials, status } from '@grpc/grpc-js';
// The decoders that were generated from OTLP's own .proto files.
import definitions from 'otlp-definitions/build/src/generated/root.js';
import { afterAll } from 'vitest';
import { freePort } from './processes.js';

export const PROTOCOLS = ['http/protobuf', 'http/json', 'grpc'] as const;

const { metrics, logs } = definitions.opentelemetry.proto.collector;
const REQUESTS = { metrics: metrics.v1.ExportMetricsServiceRequest, logs: logs.v1.ExportLogsServiceRequest };
const SERVICES = { metrics: 'metrics.v1.MetricsService', logs: 'logs.v1.LogsService' };

export interface ReceivedPoint {
  name: string;
  unit: string;
  kind: 'gauge' | 'counter' | 'updown' | 'histogram';
  temporality?: 'delta' | 'cumulative';
  attributes: Record<string, any>;
  resource: Record<string, any>;
  /** For a histogram, its sum. */
  value: number;
  buckets?: { bounds: number[]; counts: number[] };
  /** In milliseconds. */
  start: number;
  time: number;
}

export interface ReceivedRecord {
  eventName: string;
  body: string;
  severityNumber: number;
  severityText: string;
  time: number;
  attributes: Record<string, any>;
  resource: Record<string, any>;
}

function anyValue(value): unknown {
  if (value.kvlistValue) return keyValues(value.kvlistValue.values);
  if (value.arrayValue) return (value.arrayValue.values ?? []).map(anyValue);
  return 'intValue' in value ? Number(value.intValue) : (Object.values(value)[0] ?? null);
}

const keyValues = (pairs: any[] = []) => Object.fromEntries(pairs.map(({ key, value }) => [key, anyValue(value)]));
const milliseconds = (nanoseconds: string) => Number(BigInt(nanoseconds) / 1000n) / 1000;

const open = new Set<Collector>();
afterAll(() => Promise.all([...open].map((collector) => collector.stop())));

/** An OTLP receiver for one protocol. Over gRPC it has a real collector's limit of 4 MiB. */
export class Collector {
  points: ReceivedPoint[] = [];
  records: ReceivedRecord[] = [];
  requests: { signal: string; bytes: number; headers: Record<string, unknown> }[] = [];
  /** How it answers from now on. Only `accept` keeps what was sent. */
  mood: 'accept' | 'unavailable' | 'refuse' | 'hang' = 'accept';
  #stop?: () => unknown;

  constructor(
    readonly protocol: (typeof PROTOCOLS)[number],
    readonly port: number,
    /** With `ca`, it takes only clients whose certificate that authority has signed. */
    readonly tls?: { cert: string; key: string; ca?: string },
  ) {}

  get url() {
    return `${this.tls ? 'https://localhost' : 'http://127.0.0.1'}:${this.port}`;
  }

  /** The points of a metric, oldest first. */
  named(name: string, resource: Record<string, unknown> = {}) {
    const fits = (point: ReceivedPoint) => Object.entries(resource).every(([key, is]) => point.resource[key] === is);
    return this.points.filter((point) => point.name === name && fits(point));
  }

  async start() {
    this.#stop = await (this.protocol === 'grpc' ? this.#listenGrpc() : this.#listenHttp());
    open.add(this);
    return this;
  }

  async stop() {
    open.delete(this);
    await this.#stop?.();
  }

  async #listenHttp() {
    const answer = async (request: IncomingMessage, response: ServerResponse) => {
      const signal = /^\/v1\/(metrics|logs)$/.exec(request.url!)?.[1];
      const isJson = this.protocol === 'http/json';
      const type = isJson ? 'application/json' : 'application/x-protobuf';
      const raw = await buffer(request).catch(() => undefined);
      if (!raw) return;
      if (!signal || request.headers['content-type'] !== type) return response.writeHead(signal ? 415 : 404).end();
      const body = request.headers['content-encoding'] === 'gzip' ? gunzipSync(raw) : raw;
      const message = isJson ? REQUESTS[signal].fromObject(JSON.parse(String(body))) : REQUESTS[signal].decode(body);
      this.#receive(signal, message, body.length, request.headers);
      if (this.mood === 'hang') return;
      const code = { accept: 200, unavailable: 503, refuse: 400 }[this.mood];
      response.writeHead(code, { 'content-type': type }).end(isJson ? '{}' : '');
    };
    const server = (
      this.tls ? createSecureServer({ ...this.tls, requestCert: !!this.tls.ca }, answer) : createServer(answer)
    ).listen(this.port, '127.0.0.1');
    await once(server, 'listening');
    return () => server.close().closeAllConnections();
  }

  async #listenGrpc() {
    const server = new Server();
    const same = (bytes: Buffer) => bytes;
    for (const [signal, service] of Object.entries(SERVICES)) {
      const answer = ({ request, metadata }, done) => {
        this.#receive(signal, REQUESTS[signal].decode(request), request.length, metadata.getMap());
        if (this.mood === 'accept') done(null, Buffer.alloc(0));
        else if (this.mood !== 'hang')
          done({ code: this.mood === 'refuse' ? status.INVALID_ARGUMENT : status.UNAVAILABLE });
      };
      server.register(`/opentelemetry.proto.collector.${service}/Export`, answer, same, same, 'unary');
    }
    const pair = this.tls && { cert_chain: Buffer.from(this.tls.cert), private_key: Buffer.from(this.tls.key) };
    const ca = this.tls?.ca ? Buffer.from(this.tls.ca) : null;
    const credentials = pair ? ServerCredentials.createSsl(ca, [pair], !!ca) : ServerCredentials.createInsecure();
    await new Promise((resolve, reject) =>
      server.bindAsync(`127.0.0.1:${this.port}`, credentials, (error) => (error ? reject(error) : resolve(null))),
    );
    return () => server.forceShutdown();
  }

  #receive(signal: string, message: unknown, bytes: number, headers: Record<string, unknown>) {
    this.requests.push({ signal, bytes, headers });
    if (this.mood !== 'accept') return;
    const { resourceMetrics = [], resourceLogs = [] } = REQUESTS[signal].toObject(message, { longs: String });
    for (const { resource, scopeMetrics } of resourceMetrics) {
      for (const metric of scopeMetrics.flatMap((scope) => scope.metrics))
        this.#keepMetric(metric, keyValues(resource.attributes));
    }
    for (const { resource, scopeLogs } of resourceLogs) {
      for (const { body, attributes, timeUnixNano, ...rest } of scopeLogs.flatMap((scope) => scope.logRecords)) {
        const decoded = {
          body: anyValue(body),
          attributes: keyValues(attributes),
          resource: keyValues(resource.attributes),
        };
        this.records.push({ ...rest, ...decoded, time: milliseconds(timeUnixNano) });
      }
    }
  }

  #keepMetric({ name, unit = '', gauge, sum, histogram }, resource: Record<string, any>) {
    for (const point of (gauge ?? sum ?? histogram).dataPoints) {
      this.points.push({
        name,
        unit,
        kind: gauge ? 'gauge' : histogram ? 'histogram' : sum.isMonotonic ? 'counter' : 'updown',
        temporality: sum && (sum.aggregationTemporality === 1 ? 'delta' : 'cumulative'),
        attributes: keyValues(point.attributes),
        resource,
        value: point.asDouble ?? point.sum,
        buckets: histogram && { bounds: point.explicitBounds, counts: point.bucketCounts.map(Number) },
        start: milliseconds(point.startTimeUnixNano),
        time: milliseconds(point.timeUnixNano),
      });
    }
  }
}

export async function startCollector(protocol: Collector['protocol'] = 'http/protobuf', tls?: Collector['tls']) {
  return new Collector(protocol, await freePort(), tls).start();
}
