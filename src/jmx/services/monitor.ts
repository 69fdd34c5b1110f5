import type { MBeanServerConnection } from '../connection.js';
import { illegalArgument } from '../errors.js';
import type { MBeanInfoInit } from '../metadata.js';
import { RequiredModelMBean } from '../model/model-mbean.js';
import type { Notification } from '../notifications.js';
import { ObjectName, type ObjectNameLike } from '../object-name.js';
import { type Cancel, every, within } from '../schedule.js';
import type { MBeanServer } from '../server.js';
import { describeFailure, type ErrorKind, readObserved } from './observe.js';

/** What a monitor can be given when it is made. */
export interface MonitorOptions {
  /** Where the observed MBeans are. By default, in the server that the monitor is registered in. */
  readonly connection?: MBeanServerConnection;
}

/** Sent when an observed value meets a monitor's condition, or cannot be observed. */
export interface MonitorNotification extends Notification {
  readonly observedObject: ObjectName;
  readonly observedAttribute: string;
  /** The value that was compared. Null for an error. */
  readonly derivedGauge: unknown;
  /** The threshold or text that it was compared with. Null for an error. */
  readonly trigger: unknown;
}

/** @internal A condition that was met. `how` completes "<attribute> of <name> …". */
export interface Alarm {
  readonly type: string;
  readonly trigger: unknown;
  readonly how: string;
}

/** @internal What a monitor remembers of one MBean, and how it judges the next value. */
export interface Tracker {
  readonly derivedGauge: unknown;
  /** Throws `WrongTypeError` for a value that it cannot compare. */
  next(value: unknown): Alarm | undefined;
  /** A value was missed. */
  interrupt(): void;
  /** The condition has changed, and is judged afresh. */
  rearm(): void;
}

interface Observed {
  readonly name: ObjectName;
  readonly tracker: Tracker;
  /** Each kind of error is told once, until a read succeeds. */
  readonly toldErrors: Set<ErrorKind>;
  timeStamp: number;
  isBusy: boolean;
}

const ANSWER_TIMEOUT_MS = 30_000;

/** Reads one attribute of some MBeans at intervals, and sends notifications about it. It keeps no process alive. */
export abstract class Monitor<Value = unknown> extends RequiredModelMBean {
  readonly #connection: MBeanServerConnection | undefined;
  #server: MBeanServer | undefined;
  /** The names and patterns that were added, and the MBeans that they stand for, by canonical name. */
  readonly #wanted = new Map<string, ObjectName>();
  readonly #observed = new Map<string, Observed>();
  #attribute: string | null = null;
  #period = 10_000;
  #cancel: Cancel | undefined;

  protected constructor(info: MBeanInfoInit, options: MonitorOptions) {
    super(info);
    this.#connection = options.connection;
    this.setManagedResource(this);
  }

  /** Adds an MBean, or with a pattern, whichever MBeans match it at each observation. */
  addObservedObject(name: ObjectNameLike): void {
    const wanted = ObjectName.getInstance(name);
    this.#wanted.set(wanted.canonicalName, wanted);
    this.#track(wanted);
  }

  removeObservedObject(name: ObjectNameLike): void {
    this.#wanted.delete(ObjectName.getInstance(name).canonicalName);
    const remaining = this.getObservedObjects();
    this.#forget((observed) => !remaining.some((wanted) => wanted.apply(observed)));
  }

  containsObservedObject(name: ObjectNameLike): boolean {
    return this.#wanted.has(ObjectName.getInstance(name).canonicalName);
  }

  getObservedObjects(): ObjectName[] {
    return [...this.#wanted.values()];
  }

  getObservedAttribute(): string | null {
    return this.#attribute;
  }

  /** An attribute, or an item of a composite one, such as `HeapMemoryUsage.used`. */
  setObservedAttribute(attribute: string): void {
    if (typeof attribute !== 'string' || attribute === '')
      throw illegalArgument('The observed attribute needs a name.');
    if (attribute === this.#attribute) return;
    this.#attribute = attribute;
    this.#observed.clear();
    for (const wanted of this.#wanted.values()) this.#track(wanted);
  }

  getGranularityPeriod(): number {
    return this.#period;
  }

  /** The milliseconds between observations. */
  setGranularityPeriod(period: number): void {
    if (!(period > 0)) throw illegalArgument('The granularity period must be more than 0 ms.');
    this.#period = Number(period);
    if (this.#cancel) this.#schedule();
  }

  isActive(): boolean {
    return this.#cancel !== undefined;
  }

  /** Observes at once, and then after each period. */
  start(): void {
    if (this.#cancel) return;
    for (const { tracker, toldErrors } of this.#observed.values()) {
      tracker.interrupt();
      tracker.rearm();
      toldErrors.clear();
    }
    this.#schedule();
    this.#observeAll();
  }

  stop(): void {
    this.#cancel?.();
    this.#cancel = undefined;
  }

  /** The value that was last compared for an MBean, or null for one that is not observed. */
  getDerivedGauge(name: ObjectNameLike): Value | null {
    return (this.trackerOf(name)?.derivedGauge ?? null) as Value | null;
  }

  /** When that value was observed, in milliseconds since the epoch, or 0. */
  getDerivedGaugeTimeStamp(name: ObjectNameLike): number {
    return this.#observed.get(ObjectName.getInstance(name).canonicalName)?.timeStamp ?? 0;
  }

  override preRegister(server: MBeanServer, name: ObjectName | undefined): ObjectName | undefined {
    this.#server = server;
    return name;
  }

  override postRegister(registrationDone: boolean): void {
    if (registrationDone && this.#cancel) this.#observeAll();
  }

  override postDeregister(): void {
    this.stop();
  }

  /** @internal */
  protected abstract newTracker(): Tracker;

  /** @internal */
  protected trackerOf(name: ObjectNameLike): Tracker | undefined {
    return this.#observed.get(ObjectName.getInstance(name).canonicalName)?.tracker;
  }

  /** @internal */
  protected rearm(): void {
    for (const { tracker } of this.#observed.values()) tracker.rearm();
  }

  /** @internal The JDK's monitors count from 0. */
  protected override nextSequenceNumber(): number {
    return super.nextSequenceNumber() - 1;
  }

  #schedule(): void {
    this.#cancel?.();
    this.#cancel = every(this.#period, () => this.#observeAll());
  }

  #track(name: ObjectName): Observed {
    let observed = this.#observed.get(name.canonicalName);
    if (!observed) {
      observed = { name, tracker: this.newTracker(), toldErrors: new Set(), timeStamp: 0, isBusy: false };
      this.#observed.set(name.canonicalName, observed);
    }
    return observed;
  }

  /** Drops what is known of the MBeans that `isGone` picks, unless they were added by name. */
  #forget(isGone: (name: ObjectName) => boolean): void {
    for (const [key, { name }] of this.#observed)
      if (!this.#wanted.has(key) && isGone(name)) this.#observed.delete(key);
  }

  #observeAll(): void {
    const connection = this.#connection ?? this.#server;
    const attribute = this.#attribute;
    if (!connection || attribute === null) return;
    const observeOne = (observed: Observed): void =>
      void this.#attempt(
        observed,
        () => readObserved(connection, observed.name, attribute),
        (value) => this.#judge(observed, value),
      );
    const round = new Set<string>();
    const observeOnce = (name: ObjectName): void => {
      // Patterns may overlap, and a second reading in one round would spoil a difference.
      if (!round.has(name.canonicalName)) observeOne(this.#track(name));
      round.add(name.canonicalName);
    };
    for (const wanted of this.#wanted.values()) {
      if (!wanted.isPattern) observeOnce(wanted);
      else {
        void this.#attempt(
          this.#track(wanted),
          () => connection.queryNames(wanted),
          (names) => {
            const present = new Set(names.map(({ canonicalName }) => canonicalName));
            this.#forget((name) => wanted.apply(name) && !present.has(name.canonicalName));
            names.forEach(observeOnce);
          },
        );
      }
    }
  }

  /** Asks about one name, unless the last question is still open, and tells of a failure. A slow MBean delays no other. */
  async #attempt<T>(observed: Observed, ask: () => Promise<T>, use: (answer: T) => void): Promise<void> {
    if (observed.isBusy) return;
    observed.isBusy = true;
    const isStillWanted = (): boolean =>
      this.isActive() && this.#observed.get(observed.name.canonicalName) === observed;
    try {
      const answer = await within(ANSWER_TIMEOUT_MS, ask());
      if (!isStillWanted()) return;
      use(answer);
      observed.toldErrors.clear();
    } catch (error) {
      if (isStillWanted()) this.#tellFailure(observed, error);
    } finally {
      observed.isBusy = false;
    }
  }

  #judge(observed: Observed, value: unknown): void {
    const alarm = observed.tracker.next(value);
    observed.timeStamp = Date.now();
    if (alarm) this.#send(observed, alarm, observed.tracker.derivedGauge);
  }

  #tellFailure(observed: Observed, error: unknown): void {
    const { kind, message } = describeFailure(error);
    observed.tracker.interrupt();
    if (observed.toldErrors.has(kind)) return;
    observed.toldErrors.add(kind);
    this.#send(
      observed,
      { type: `jmx.monitor.error.${kind}`, trigger: null, how: `cannot be observed: ${message}` },
      null,
    );
  }

  #send({ name }: Observed, { type, trigger, how }: Alarm, derivedGauge: unknown): void {
    const message = `${this.#attribute} of ${name} ${how}`;
    this.sendNotification({
      type,
      message,
      observedObject: name,
      observedAttribute: this.#attribute,
      derivedGauge,
      trigger,
    });
  }
}
