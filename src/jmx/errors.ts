import { messageOf } from '../support/errors.js';

/** The base of every JMX error. `name` is the class's name, and `cause` is kept. */
export class JMException extends Error {
  constructor(message: string, options?: ErrorOptions) {
    super(message, options);
    this.name = new.target.name;
  }
}

/** A request that the server or the MBean cannot carry out. */
export class OperationsException extends JMException {}
/** Text that is not an object name. */
export class MalformedObjectNameException extends OperationsException {}
/** No MBean has this name. */
export class InstanceNotFoundException extends OperationsException {}
/** Another MBean has this name. */
export class InstanceAlreadyExistsException extends OperationsException {}
/** The object, or its description, is not a valid MBean. */
export class NotCompliantMBeanException extends OperationsException {}
/** The attribute does not exist, or cannot be read or written. */
export class AttributeNotFoundException extends OperationsException {}
/** A value that the attribute's type or descriptor does not allow. */
export class InvalidAttributeValueException extends OperationsException {}
/** The listener to remove was not added. */
export class ListenerNotFoundException extends OperationsException {}
/** A managed resource of a kind other than `ObjectReference`. */
export class InvalidTargetObjectTypeException extends JMException {}
/** The MBean's own code threw `cause`. */
export class MBeanException extends JMException {}
/** A registration hook threw `cause`. */
export class MBeanRegistrationException extends MBeanException {}
/** No such operation, constructor or class. */
export class ReflectionException extends JMException {}
/** An argument that JMX does not allow. */
export class RuntimeOperationsException extends JMException {}
/** The caller may not do this, or the login was refused. */
export class SecurityException extends JMException {}
/** A remote MBean server could not be reached, or the connection broke. */
export class IOException extends JMException {}

/** JMX's way to refuse an argument. */
export function illegalArgument(message: string): RuntimeOperationsException {
  const cause = Object.assign(new Error(message), { name: 'IllegalArgumentException' });
  return new RuntimeOperationsException(message, { cause });
}

/** Wraps what a resource threw while `doing` something. Where that had to do with a `secret`, its text may quote it. */
export function resourceFailure(doing: string, cause: unknown, secret = false): MBeanException {
  const reason = secret ? 'the reason is withheld, since it may quote a secret' : messageOf(cause);
  return new MBeanException(`${doing} failed: ${reason}`, { cause });
}
