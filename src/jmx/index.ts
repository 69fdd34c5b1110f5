export type { MBeanClass } from './class-registry.js';
export type {
  AttributeValues,
  MBeanServerConnection,
  NotificationSubscription,
  ObjectInstance,
  QueryExp,
} from './connection.js';
export type { Descriptor } from './descriptor.js';
export { DescriptorSupport } from './descriptor-support.js';
export type { DynamicMBean, MBeanRegistration } from './dynamic-mbean.js';
export {
  AttributeNotFoundException,
  InstanceAlreadyExistsException,
  InstanceNotFoundException,
  InvalidAttributeValueException,
  InvalidTargetObjectTypeException,
  IOException,
  JMException,
  ListenerNotFoundException,
  MalformedObjectNameException,
  MBeanException,
  MBeanRegistrationException,
  NotCompliantMBeanException,
  OperationsException,
  ReflectionException,
  RuntimeOperationsException,
  SecurityException,
} from './errors.js';
export type {
  Impact,
  MBeanAttributeInfo,
  MBeanConstructorInfo,
  MBeanFeatureInfo,
  MBeanFeatureInit,
  MBeanInfo,
  MBeanInfoInit,
  MBeanNotificationInfo,
  MBeanOperationInfo,
  MBeanParameterInfo,
} from './metadata.js';
export type { Interceptor, Invocation } from './model/interceptors.js';
export type { DescriptorType } from './model/model-info.js';
export { type ModelMBeanOptions, RequiredModelMBean } from './model/model-mbean.js';
export {
  AttributeChangeNotificationFilter,
  MBeanServerNotificationFilter,
  NotificationFilterSupport,
} from './notification-filters.js';
export {
  type AttributeChangeNotification,
  type MBeanServerNotification,
  type Notification,
  NotificationBroadcasterSupport,
  type NotificationEmitter,
  type NotificationFilter,
  type NotificationInit,
  type NotificationListener,
} from './notifications.js';
export { ObjectName, type ObjectNameLike } from './object-name.js';
export type { ArrayType, CompositeType, EnumType, OpenType, SimpleType, TabularType } from './open-type.js';
export { type OpenTypeLike, OpenTypes } from './open-types.js';
export type { PersistenceKey, PersistenceStore } from './persistence/store.js';
export { type MBeanProxy, newMBeanProxy } from './proxy.js';
export { Query } from './query/query.js';
export type { QueryValue, ValueExp, ValueExpLike } from './query/values.js';
export { MBeanServer, type MBeanServerOptions } from './server.js';
export { MBeanServerFactory } from './server-factory.js';
export { CounterMonitor } from './services/counter-monitor.js';
export { GaugeMonitor } from './services/gauge-monitor.js';
export type { Monitor, MonitorNotification, MonitorOptions } from './services/monitor.js';
export { StringMonitor } from './services/string-monitor.js';
export { Timer, type TimerNotification } from './services/timer.js';
export { type MethodName, StandardMBean, type StandardMBeanOptions, type StandardMember } from './standard-mbean.js';
export type { CompositeData, TabularData } from './types.js';
