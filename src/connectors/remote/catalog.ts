import { InstanceNotFoundException, IOException } from '../../jmx/errors.js';
import { flagField } from '../../jmx/metadata/descriptor.js';
import type { MBeanInfo } from '../../jmx/metadata/metadata.js';
import type { ObjectName } from '../../jmx/names/object-name.js';
import { UnreadError } from '../../jmx/server/bulk-read.js';
import { untilAborted } from '../../support/async/deadline.js';
import { Limiter } from '../../support/async/limiter.js';
import { Pacer } from '../../support/async/pacer.js';
import { log } from '../../support/log.js';
import { BatchRun, type Job } from './batch-run.js';
import { UnreadableValueError } from './errors.js';
import type { Answerer } from './questions.js';

const RETRY_MS = 60_000;
/** Where nothing tells that an MBean was replaced, a review takes in all metadata this often. */
const FULL_REVIEW_MS = 540_000;
/** Should no review come in time, as when scrapes are rare, no metadata is trusted for longer than this. */
const MAX_AGE_MS = 600_000;
/** A review takes its turns in slices of this many names, so that a scrape which meets a new MBean need not wait. */
const REVIEW_SLICE = 800;
/** How long a scrape waits for an MBean that is slow to describe itself. It joins a later scrape. */
const GRACE_MS = 2000;

/** The metadata of a session's MBeans. Each is fetched once, and again when it was forgotten or is reviewed. */
export class Catalog {
  readonly #session: Answerer;
  readonly #infos = new Map<string, MBeanInfo>();
  /** When to ask again those that gave no metadata. While the question hangs, never. */
  readonly #retryAt = new Map<string, number>();
  /** Names that were forgotten while a run was under way, whose answers may be out of date. */
  #outdated: Set<string> | undefined;
  /** Names that were asked about since the latest completion began, and that the server no longer had. */
  readonly #vanished = new Set<string>();
  readonly #turns = new Limiter();
  #allCheckedAt = performance.now();

  constructor(session: Answerer) {
    this.#session = session;
  }

  get(name: ObjectName): MBeanInfo | undefined {
    return this.#infos.get(name.canonicalName);
  }

  hasVanished(name: ObjectName): boolean {
    return this.#vanished.has(name.canonicalName);
  }

  /** Asks for the present metadata of one MBean. */
  async refresh(name: ObjectName): Promise<MBeanInfo> {
    try {
      const info = (await this.#session.askOne({ kind: 'info', name, members: [] })) as MBeanInfo;
      this.#infos.set(name.canonicalName, info);
      return info;
    } catch (error) {
      if (error instanceof InstanceNotFoundException) this.forget(name);
      throw error;
    }
  }

  forget({ canonicalName }: ObjectName): void {
    this.#infos.delete(canonicalName);
    this.#retryAt.delete(canonicalName);
    this.#outdated?.add(canonicalName);
  }

  forgetAll(): void {
    this.#infos.clear();
    this.#allCheckedAt = performance.now();
  }

  forgetAllIfUnchecked(): void {
    if (performance.now() - this.#allCheckedAt >= MAX_AGE_MS) this.forgetAll();
  }

  /** Fetches what is missing. What it has when the signal aborts is kept, so each call gets further. */
  complete(names: readonly ObjectName[], signal: AbortSignal): Promise<void> {
    this.#vanished.clear();
    return this.#fetch(names, signal, (name) => !this.get(name));
  }

  /**
   * Asks again those MBeans that may change their metadata without telling. Unless `isToldOfReplacements`, it now and
   * then asks them all, and forgets any others. Until one answers, the old counts.
   */
  async review(names: readonly ObjectName[], isToldOfReplacements: boolean, signal: AbortSignal): Promise<void> {
    const isFull = !isToldOfReplacements && performance.now() - this.#allCheckedAt >= FULL_REVIEW_MS;
    if (isFull || isToldOfReplacements) this.#allCheckedAt = performance.now();
    if (isFull) this.#keepOnly(names);
    const isWanted = (name: ObjectName): boolean => {
      const info = this.get(name);
      return info !== undefined && (isFull || !flagField(info.descriptor, 'immutableInfo'));
    };
    for (let start = 0; start < names.length; start += REVIEW_SLICE)
      await this.#fetch(names.slice(start, start + REVIEW_SLICE), signal, isWanted);
  }

  #keepOnly(names: readonly ObjectName[]): void {
    const kept = new Set(names.map(({ canonicalName }) => canonicalName));
    for (const key of this.#infos.keys()) if (!kept.has(key)) this.#infos.delete(key);
  }

  #fetch(names: readonly ObjectName[], signal: AbortSignal, isWanted: (name: ObjectName) => boolean): Promise<void> {
    const run = new BatchRun(this.#session, signal);
    const completing = this.#turns.run(async () => {
      this.#outdated = new Set();
      const [now, pacer] = [performance.now(), new Pacer()];
      for (const name of names) {
        if (!isWanted(name) || (this.#retryAt.get(name.canonicalName) ?? 0) > now) continue;
        run.add(this.#job(name, run, false, isWanted));
        if (pacer.isDue()) await pacer.pause();
      }
      return run.finish(GRACE_MS);
    });
    // Answers may still come after an abort, and until they have, no question may be sent again.
    void this.#turns.run(async () => {
      await run.settled();
      this.#outdated = undefined;
    });
    return untilAborted(completing, signal);
  }

  #job(name: ObjectName, run: BatchRun, isSolo: boolean, isWanted: (name: ObjectName) => boolean): Job {
    const key = name.canonicalName;
    return {
      question: { kind: 'info', name, members: [] },
      isSolo,
      isWanted: () => isWanted(name),
      stalled: (isCertain) => {
        if (isCertain) this.#retryAt.set(key, Infinity);
        else run.add(this.#job(name, run, true, isWanted));
      },
      answered: (answer) => {
        const hasFailedBefore = Number.isFinite(this.#retryAt.get(key));
        this.#retryAt.delete(key);
        if (answer instanceof InstanceNotFoundException) return void this.#vanished.add(key);
        if (this.#outdated?.has(key)) return;
        if (!(answer instanceof Error)) return void this.#infos.set(key, answer as MBeanInfo);
        const isLost = answer instanceof IOException && !(answer instanceof UnreadableValueError);
        this.#retryAt.set(key, isLost || answer instanceof UnreadError ? 0 : performance.now() + RETRY_MS);
        if (hasFailedBefore || this.#infos.has(key)) return;
        log.warn(`An MBean is left out, as it gives no metadata: ${answer.message}`, {
          mbean: String(name),
          url: this.#session.label,
        });
      },
    };
  }
}
