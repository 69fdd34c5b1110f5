import { setMaxListeners } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { promisify } from 'node:util';
import { gzip } from 'node:zlib';
import {
  type ISerializer,
  JsonLogsSerializer,
  JsonMetricsSerializer,
  ProtobufLogsSerializer,
  ProtobufMetricsSerializer,
} from '@opentelemetry/otlp-transformer';
import { withTimeout } from '../../support/async/deadline.js';
import { log } from '../../support/log.js';
import { loadHttpClient } from '../../support/net/http-client.js';
import type { Destination } from './settings.js';
import { explainFailure, labelOf } from './transport/failures.js';
import { GrpcTransport } from './transport/grpc.js';
import { HttpTransport } from './transport/http.js';
import { asReason, CollectorError, type Transport } from './transport/transport.js';

interface ExportAnswer {
  readonly partialSuccess?: { rejectedDataPoints?: unknown; rejectedLogRecords?: unknown; errorMessage?: unknown };
}

const SERIALIZERS = {
  metrics: { json: JsonMetricsSerializer, protobuf: ProtobufMetricsSerializer },
  logs: { json: JsonLogsSerializer, protobuf: ProtobufLogsSerializer },
};

/** A slip in a collector's settings must not silence the bridge for days. */
const LONGEST_HOLD_MS = 15 * 60_000;
const REMINDER_MS = 60_000;

/**
 * Sends one signal to a collector. The official exporters would hide from us when the collector asks for a pause, and
 * what it rejects.
 */
export class OtlpClient<Payload> {
  readonly destination: Destination;
  readonly #serializer: ISerializer<Payload, ExportAnswer>;
  readonly #transport: Transport;
  readonly #closing = new AbortController();
  /** The collector has asked for no request before this time, whichever target's it is. */
  #heldUntil = 0;
  #warnedAt = -Infinity;
  #hasWorked = false;

  private constructor(destination: Destination) {
    const { signal, protocol } = destination;
    this.destination = destination;
    const serializer = SERIALIZERS[signal][protocol === 'http/json' ? 'json' : 'protobuf'];
    this.#serializer = serializer as ISerializer<Payload, ExportAnswer>;
    this.#transport = protocol === 'grpc' ? new GrpcTransport(destination) : new HttpTransport(destination);
    setMaxListeners(0, this.#closing.signal);
  }

  static async create<Payload>(destination: Destination): Promise<OtlpClient<Payload>> {
    if (destination.protocol !== 'grpc') await loadHttpClient();
    return new OtlpClient(destination);
  }

  /** Makes one request with `count` points or records, and gives how many of them the collector rejected. */
  async send(payload: Payload, count: number): Promise<number> {
    const { signal } = this.#closing;
    const { compression, timeout } = this.destination;
    try {
      while (performance.now() < this.#heldUntil) {
        await sleep(this.#heldUntil - performance.now(), undefined, { signal, ref: false });
      }
      const plain = this.#serializer.serializeRequest(payload)!;
      const request = compression === 'gzip' ? await promisify(gzip)(plain) : plain;
      signal.throwIfAborted();
      const answer = await withTimeout(timeout, (deadline) => this.#transport.send(request, deadline), { signal });
      this.#hasWorked = true;
      return this.#rejectedIn(answer, count);
    } catch (error) {
      const holdMs = error instanceof CollectorError ? error.verdict.retryAfterMs : undefined;
      if (holdMs) this.#heldUntil = Math.max(this.#heldUntil, performance.now() + Math.min(holdMs, LONGEST_HOLD_MS));
      throw explainFailure(signal.aborted ? signal.reason : error, this.destination, this.#hasWorked);
    }
  }

  /** Does not wait: whoever needs a request to finish has awaited it. */
  close(): void {
    this.#closing.abort(new Error('the connection was closed for new settings'));
    this.#transport.close();
  }

  #rejectedIn(answer: Buffer, count: number): number {
    const { rejectedDataPoints, rejectedLogRecords, errorMessage } = this.#partialSuccessIn(answer) ?? {};
    const rejected = Math.min(count, Math.max(0, Math.trunc(Number(rejectedDataPoints ?? rejectedLogRecords)) || 0));
    const reason = asReason(errorMessage);
    if ((rejected > 0 || reason) && performance.now() - this.#warnedAt > REMINDER_MS) {
      this.#warnedAt = performance.now();
      const unit = this.destination.signal === 'logs' ? 'events' : 'points';
      const outcome = rejected > 0 ? `rejected ${rejected} of ${count} ${unit}` : `took all ${unit}, and warns`;
      log.warn(`${labelOf(this.destination)} ${outcome}: ${reason || 'it gave no reason'}`);
    }
    return rejected;
  }

  #partialSuccessIn(answer: Buffer): ExportAnswer['partialSuccess'] {
    try {
      return this.#serializer.deserializeResponse(answer).partialSuccess;
    } catch {
      return undefined; // Some collectors answer "OK", or JSON to protobuf.
    }
  }
}
