import {
  AttributeNotFoundException,
  InstanceNotFoundException,
  InvalidAttributeValueException,
  IOException,
  JMException,
  ListenerNotFoundException,
  MalformedObjectNameException,
  MBeanException,
  ReflectionException,
  RuntimeOperationsException,
} from '../../../jmx/errors.js';
import { mayStillFinish, TimeoutError } from '../../../support/async/deadline.js';
import { messageOf } from '../../../support/errors.js';
import { UnreadableValueError } from '../../remote/errors.js';

const ILLEGAL_ARGUMENT = 'java.lang.IllegalArgumentException';
const SECURITY = 'java.lang.SecurityException';
export const UNSUPPORTED = 'java.lang.UnsupportedOperationException';
const JAVA_LANG = /^(IllegalArgument|IllegalState|NumberFormat|Security|UnsupportedOperation)Exception$/;

/** A request that is wrong in itself. */
export class BadRequest extends Error {
  override readonly name: string = ILLEGAL_ARGUMENT;
}

/** A request beyond a limit. Unlike other errors, it shows in the HTTP status too. */
export class OverLimit extends BadRequest {
  constructor(
    message: string,
    readonly status: 400 | 413 | 429,
  ) {
    super(message);
  }
}

/** A value that is not a number, where one is declared. */
export class NotANumber extends BadRequest {
  override readonly name = 'java.lang.NumberFormatException';
}

const CALLER_FAULTS = [
  InvalidAttributeValueException,
  ListenerNotFoundException,
  MalformedObjectNameException,
  ReflectionException,
  RuntimeOperationsException,
];

/** The class that Java would have thrown, since clients tell errors apart by it. */
function javaClassOf(error: unknown): string {
  if (error instanceof TimeoutError) return 'java.util.concurrent.TimeoutException';
  if (error instanceof IOException) return 'java.io.IOException';
  const name = (error as { name?: unknown } | null | undefined)?.name;
  if (typeof name !== 'string') return 'Error';
  if (JAVA_LANG.test(name)) return `java.lang.${name}`;
  return error instanceof JMException && !name.includes('.') ? `javax.management.${name}` : name;
}

function thrownByResource(error: unknown): unknown {
  return error instanceof MBeanException && error.cause ? error.cause : error;
}

export function errorTypeOf(error: unknown): string {
  if (CALLER_FAULTS.some((fault) => error instanceof fault)) return ILLEGAL_ARGUMENT;
  return javaClassOf(thrownByResource(error));
}

function statusOf(error: unknown): number {
  if (error instanceof OverLimit) return error.status;
  if (error instanceof InstanceNotFoundException || error instanceof AttributeNotFoundException) return 404;
  // The target has answered, though not with something that can be passed on.
  if (error instanceof UnreadableValueError) return 500;
  if (error instanceof IOException) return 502;
  if (error instanceof TimeoutError) return 504;
  const type = errorTypeOf(error);
  if (type === SECURITY) return 403;
  return error instanceof BadRequest || type === ILLEGAL_ARGUMENT ? 400 : 500;
}

/** The message, without the class that a JVM's errors start with. */
export function reasonOf(error: unknown): string {
  const [message, prefix] = [messageOf(error), `${errorTypeOf(error)}: `];
  return message.startsWith(prefix) ? message.slice(prefix.length) : message;
}

function framesOf(error: unknown): string[] {
  const { stack, message } = Object(error) as Partial<Error>;
  // The stack starts with the message, which the connection may have masked in the error that wraps this one.
  return typeof stack === 'string' ? (stack.replace(message ?? '', '').match(/^ {4}at .*/gm) ?? []) : [];
}

/** The fields of a response that reports an error. */
export function errorFields(
  error: unknown,
  options: { readonly includeStackTrace?: boolean; readonly serializeException?: boolean } = {},
): Record<string, unknown> {
  const type = errorTypeOf(error);
  const message = reasonOf(error);
  const text = `${type} : ${message}`;
  return {
    status: statusOf(error),
    error_type: type,
    ...(error instanceof JMException && { error_type_jmx: javaClassOf(error) }),
    error: text,
    ...(mayStillFinish(error) && { may_still_finish: true }),
    ...(options.includeStackTrace && { stacktrace: [text, ...framesOf(thrownByResource(error))].join('\n') }),
    ...(options.serializeException && { error_value: { message } }),
  };
}
