import { RefusedError } from '../../../support/async/retry.js';
import { codeOf, messageOf } from '../../../support/errors.js';
import type { Destination } from '../settings.js';
import { CollectorError, type Verdict } from './transport.js';

/** A gRPC server answers HTTP/1 with an HTTP/2 frame, or just hangs up. */
const NOT_HTTP_1 = /^(HPE_|ECONNRESET|EPIPE|UND_ERR_SOCKET)/;

function hintFor(error: unknown, verdict: Verdict | undefined, { protocol, url }: Destination): string {
  const { port, pathname } = new URL(url);
  if (protocol === 'grpc') {
    const isHttp = port === '4318' || verdict?.httpStatus === 415 || /protocol error/i.test(messageOf(error));
    return isHttp ? 'This may be an HTTP port: set the protocol to http/protobuf, or use the gRPC port (4317).' : '';
  }
  const isGarbled = NOT_HTTP_1.test(codeOf(error) ?? '') || (error as Error).name === 'HTTPParserError';
  if (isGarbled || verdict?.httpStatus === 415 || port === '4317') {
    return 'If this is a gRPC port, set OTEL_EXPORTER_OTLP_PROTOCOL=grpc (otlp.protocol in the config), or use the HTTP port (4318).';
  }
  return /\/v1\/\w+\/v1\/\w+$/.test(pathname) ? 'Give the base URL, without /v1/….' : '';
}

/** A destination as messages show it: without a login or a query, which may be secret. */
export function labelOf({ url, protocol }: Destination): string {
  const { origin, pathname } = new URL(url);
  return `${origin}${pathname} (${protocol})`;
}

/**
 * A transport's failure, as a `RefusedError` where OTLP says not to try again. It hints at a wrong address, unless that
 * has worked before: a collector also hangs up when it restarts, or when a socket was idle.
 */
export function explainFailure(error: unknown, destination: Destination, hasWorked: boolean): Error {
  const verdict = error instanceof CollectorError ? error.verdict : undefined;
  const problem = messageOf(error).trim().replace(/\.$/, '');
  const hint = hasWorked ? '' : hintFor(error, verdict, destination);
  const message = `${labelOf(destination)}: ${problem}. ${hint}`.trim();
  return verdict?.isFinal ? new RefusedError(message, { cause: error }) : new Error(message, { cause: error });
}
