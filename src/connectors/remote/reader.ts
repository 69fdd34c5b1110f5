import { IOException } from '../../jmx/errors.js';
import type { ObjectName } from '../../jmx/names/object-name.js';
import type { BulkReader, ListedMBean, MBeanChanges, PreparedRead, ReadMember } from '../../jmx/server/bulk-read.js';
import { untilAborted } from '../../support/async/deadline.js';
import { Pacer } from '../../support/async/pacer.js';
import { messageOf } from '../../support/errors.js';
import { BatchRun } from './batch-run.js';
import type { Link } from './link.js';
import type { RemoteListeners } from './listeners.js';
import { MBeanRead } from './mbean-read.js';
import { parseListedName } from './names.js';
import type { Session } from './session.js';

/** With this many batches hanging, the server as a whole counts as hung. */
const MAX_HUNG_BATCHES = 32;
/** How often metadata that may change is asked for again. That is done between rounds, so that none waits for it. */
const REVIEW_MS = 40_000;
/** A reader that nobody has used for this long leaves the server in peace. */
const IDLE_MS = 300_000;

interface Entry {
  /** Missing for a name that does not parse. */
  readonly name: ObjectName | undefined;
  readonly isAccepted: boolean;
  /** What was last told of it. */
  listed: ListedMBean | undefined;
  seenInListing: number;
}

/** Reads the MBeans of a remote server, across the sessions that come and go. */
export class RemoteReader implements BulkReader {
  readonly #link: Link;
  readonly #listeners: RemoteListeners;
  readonly #accepts: (name: ObjectName) => boolean;
  /** By the text of the name, so that a name is parsed and judged once. */
  readonly #entries = new Map<string, Entry>();
  readonly #reads = new Set<MBeanRead>();
  #listings = 0;
  #lastListing: readonly string[] | undefined;
  #session: Session | undefined;
  #lastRun: BatchRun | undefined;
  #review: NodeJS.Timeout | undefined;
  #usedAt = 0;

  constructor(link: Link, listeners: RemoteListeners, accepts: (name: ObjectName) => boolean) {
    this.#link = link;
    this.#listeners = listeners;
    this.#accepts = accepts;
  }

  async update(signal: AbortSignal): Promise<MBeanChanges> {
    this.dropValues();
    const listing = this.#link.read(async (session) => {
      if (session.hungBatches >= MAX_HUNG_BATCHES) {
        throw new IOException(`${session.label} is not asked again while ${session.hungBatches} reads hang.`);
      }
      return { session, texts: await session.listEverything() };
    });
    const { session, texts } = await untilAborted(listing, signal).catch((cause: unknown) => {
      if (cause !== signal.reason) throw cause;
      throw new IOException(`The server did not list its MBeans in time (${messageOf(cause)}).`, { cause });
    });
    this.#session = session;
    this.#usedAt = performance.now();
    this.#review ??= setTimeout(() => this.#reviewMetadata(), REVIEW_MS).unref();
    if (!this.#isToldOfReplacements(session)) session.catalog.forgetAllIfUnchecked();
    if (texts !== this.#lastListing) await this.#note(texts);
    const undescribed = await this.#undescribed(session);
    try {
      if (undescribed.length > 0) await session.catalog.complete(undescribed, signal);
    } catch (error) {
      // Those that are known are read in the time that is left, and the others are counted.
      if (error !== signal.reason) throw error;
    }
    return this.#changes(session);
  }

  prepare({ name }: ListedMBean, members: readonly ReadMember[]): PreparedRead {
    const read: MBeanRead = new MBeanRead(name, members, () => this.#reads.delete(read));
    if (members.length > 0) this.#reads.add(read);
    return read;
  }

  async fetch(signal: AbortSignal): Promise<void> {
    const session = this.#session;
    if (!session) return;
    try {
      if (this.#lastRun) await untilAborted(this.#lastRun.settled(), signal);
      const run = new BatchRun(session, signal);
      this.#lastRun = run;
      const pacer = new Pacer();
      for (const read of this.#reads) {
        read.clear();
        read.plan(session, run);
        if (pacer.isDue()) await pacer.pause();
      }
      await run.finish();
    } catch (error) {
      if (!signal.aborted) throw error;
      this.#putMissedFirst();
    }
  }

  dropValues(): void {
    for (const read of this.#reads) read.clear();
  }

  close(): void {
    clearTimeout(this.#review);
    this.#entries.clear();
    this.#reads.clear();
    this.#session = this.#lastRun = this.#lastListing = undefined;
  }

  async #reviewMetadata(): Promise<void> {
    const session = this.#session;
    const names = [...this.#entries.values()].flatMap(({ name, isAccepted }) => (isAccepted ? name! : []));
    // The next round reports a server that cannot be reached.
    if (session && session.hungBatches < MAX_HUNG_BATCHES)
      await session.catalog.review(names, this.#isToldOfReplacements(session), session.ended).catch(() => {});
    if (this.#session && performance.now() - this.#usedAt < IDLE_MS) this.#review!.refresh();
    else this.#review = undefined;
  }

  /** Listening only for this would make the JVM keep a thousand notifications. */
  #isToldOfReplacements(session: Session): boolean {
    return session.listsReplacements || this.#listeners.isFollowing(session);
  }

  #putMissedFirst(): void {
    for (const read of [...this.#reads]) if (read.hadTurn && this.#reads.delete(read)) this.#reads.add(read);
  }

  /** Marks the names as seen. */
  async #note(texts: readonly string[]): Promise<void> {
    const listing = ++this.#listings;
    const pacer = new Pacer();
    for (const text of texts) {
      let entry = this.#entries.get(text);
      if (!entry) {
        const name = parseListedName(text);
        entry = { name, isAccepted: name !== undefined && this.#accepts(name), listed: undefined, seenInListing: 0 };
        this.#entries.set(text, entry);
        if (pacer.isDue()) await pacer.pause();
      }
      entry.seenInListing = listing;
    }
    this.#lastListing = texts;
  }

  /** The accepted names of the last listing whose metadata is not known. */
  async #undescribed({ catalog }: Session): Promise<ObjectName[]> {
    const pacer = new Pacer();
    const undescribed: ObjectName[] = [];
    for (const { name, isAccepted, seenInListing } of this.#entries.values()) {
      if (!isAccepted || seenInListing !== this.#listings || catalog.get(name!)) continue;
      undescribed.push(name!);
      if (pacer.isDue()) await pacer.pause();
    }
    return undescribed;
  }

  async #changes({ catalog }: Session): Promise<MBeanChanges> {
    const pacer = new Pacer();
    const changes = { removed: [] as ListedMBean[], added: [] as ListedMBean[], undescribed: [] as ObjectName[] };
    for (const [text, entry] of this.#entries) {
      const { name, listed } = entry;
      const isGone = entry.seenInListing !== this.#listings;
      if (isGone) this.#entries.delete(text);
      if (isGone && name) catalog.forget(name);
      const isWanted = entry.isAccepted && !isGone;
      const info = isWanted ? catalog.get(name!) : undefined;
      if (isWanted && !info && !catalog.hasVanished(name!)) changes.undescribed.push(name!);
      if (info === listed?.info) continue;
      if (listed) changes.removed.push(listed);
      entry.listed = info && { name: name!, info };
      if (entry.listed) changes.added.push(entry.listed);
      if (pacer.isDue()) await pacer.pause();
    }
    return changes;
  }
}
