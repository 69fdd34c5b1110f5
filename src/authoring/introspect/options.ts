import type { Invocation } from '../../jmx/model/interceptors.js';
import type { RequiredModelMBean } from '../../jmx/model/model-mbean.js';
import type { AttributeOptions, MBeanFields, OperationOptions } from '../options.js';

/** Describes an attribute that the object has, or adds one. */
export interface IntrospectedAttribute<T = object> extends AttributeOptions {
  /** A method that reads the attribute, whatever its name. It is then no operation. */
  readonly getMethod?: string;
  /** A method that writes the attribute, whatever its name. It is then no operation. */
  readonly setMethod?: string;
  /** Computes the attribute. */
  get?(resource: T): unknown;
  /** Writes a computed attribute. */
  set?(resource: T, value: never): unknown;
  /** The first value of an attribute that lives in the MBean, and not in the object. */
  readonly value?: unknown;
}

/** Wraps reads, writes and calls. `proceed` goes on, with other arguments if it is given some. */
export type IntrospectInterceptor<T = object> = (
  invocation: Invocation & { readonly resource: T; readonly mbean: RequiredModelMBean },
  proceed: (args?: readonly unknown[]) => unknown,
) => unknown;

/** An interceptor that adds operations. One that is named like a method of the object takes that method's place. */
export interface OperationInterceptor<T = object> {
  readonly operations: Readonly<Record<string, OperationOptions>>;
  readonly intercept: IntrospectInterceptor<T>;
}

/** What `introspect` can be told. Any other key is a descriptor field of the MBean. */
export interface IntrospectOptions<T = object> extends MBeanFields {
  readonly className?: string;
  /** Attributes, operations and methods to leave out. `*` and `?` are wildcards. */
  readonly hide?: readonly string[];
  readonly attributes?: Readonly<Record<string, IntrospectedAttribute<T>>>;
  readonly operations?: Readonly<Record<string, OperationOptions>>;
  /** The first is outermost. */
  readonly interceptors?: readonly (IntrospectInterceptor<T> | OperationInterceptor<T>)[];
}
