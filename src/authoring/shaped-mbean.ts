import type { EventEmitter } from 'node:events';
import type { Interceptor } from '../jmx/model/interceptors.js';
import { RequiredModelMBean } from '../jmx/model/model-mbean.js';
import type { Shape } from './blueprint.js';
import { type EventBinding, forwardEvents, isEventEmitter } from './events.js';
import { mistake } from './mistakes.js';

/** The model MBean of a decorated or introspected object. It listens to the object's events only while registered. */
export class ShapedMBean extends RequiredModelMBean {
  protected readonly object: object;
  readonly #events: readonly EventBinding[];
  #registrations = 0;
  #stopForwarding: (() => void) | undefined;

  constructor(object: object, { info, accessors, events }: Shape, interceptors?: readonly Interceptor[]) {
    if (events.length > 0 && !isEventEmitter(object)) {
      throw mistake(info.className, `it is not an EventEmitter, so it has no event ${events[0]!.event}.`);
    }
    super(info, { accessors, interceptors, resource: object });
    this.object = object;
    this.#events = events;
  }

  override postRegister(registrationDone: boolean): unknown {
    if (registrationDone && this.#registrations++ === 0 && this.#events.length > 0) {
      this.#stopForwarding = forwardEvents(this.object as EventEmitter, this.#events, (n) => this.sendNotification(n));
    }
    return super.postRegister(registrationDone);
  }

  override postDeregister(): unknown {
    if (--this.#registrations === 0) this.#stopForwarding?.();
    return super.postDeregister();
  }
}
