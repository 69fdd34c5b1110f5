import type { Section } from './status-page.js';

/** How each attribute follows from its section of the page. */
export type Readings = Readonly<Record<string, (section: Section) => unknown>>;

/** `Total kBytes` is the attribute `TotalKBytes`. */
function readingEach(keys: string, read: (section: Section, key: string) => unknown): Readings {
  const attribute = (key: string): string => key.replace(/ (.)/g, (_, letter: string) => letter.toUpperCase());
  return Object.fromEntries(keys.split(', ').map((key) => [attribute(key), (section: Section) => read(section, key)]));
}

const texts = (keys: string): Readings => readingEach(keys, (section, key) => section.text(key));
const numbers = (keys: string): Readings => readingEach(keys, (section, key) => section.number(key));

/** apache_exporter's names for the scoreboard's letters. */
const SLOT_STATES = new Map(
  Object.entries({
    _: 'idle',
    S: 'startup',
    R: 'read',
    W: 'reply',
    K: 'keepalive',
    D: 'dns',
    C: 'closing',
    L: 'logging',
    G: 'graceful_stop',
    I: 'idle_cleanup',
    '.': 'open_slot',
  }),
);

function countSlots(section: Section): Record<string, number> | null {
  const scoreboard = section.text('Scoreboard');
  if (!scoreboard) return null;
  const counts = new Map(Array.from(SLOT_STATES.values(), (state) => [state, 0]));
  for (const letter of scoreboard) {
    const state = SLOT_STATES.get(letter) ?? letter;
    counts.set(state, (counts.get(state) ?? 0) + 1);
  }
  return Object.fromEntries(counts);
}

/** 2.4.72 is 2.04072. */
function versionNumber(section: Section): number | null {
  const [, major, minor, patch = '0'] =
    /\/(\d+)\.(\d+)(?:\.(\d+))?/.exec(section.text('ServerVersion')?.split(' ')[0] ?? '') ?? [];
  return minor === undefined ? null : Number(`${major}.${minor.padStart(2, '0')}${patch.padStart(3, '0')}`);
}

function cpuMilliseconds(section: Section, mode: 'User' | 'System'): number | null {
  const own = section.number(`CPU${mode}`);
  return own === null ? null : 1000 * (Number(own) + Number(section.number(`CPUChildren${mode}`)));
}

export function uptime(section: Section): number | bigint | null {
  return section.number('Uptime') ?? section.number('ServerUptimeSeconds');
}

export const SERVER_READINGS: Readings = {
  ...texts('ServerVersion, ServerMPM, Server Built, CurrentTime, RestartTime, ServerUptime, Scoreboard'),
  ...numbers('ParentServerConfigGeneration, ParentServerMPMGeneration, ServerUptimeSeconds'),
  ...numbers('Total Accesses, Total kBytes, Total Duration, ReqPerSec, BytesPerSec, BytesPerReq, DurationPerReq'),
  ...numbers('CPUUser, CPUSystem, CPUChildrenUser, CPUChildrenSystem, CPULoad'),
  ...numbers('BusyServers, IdleServers, GracefulWorkers, Processes, Stopping'),
  ...numbers('ConnsTotal, ConnsAsyncWaitIO, ConnsAsyncWriting, ConnsAsyncKeepAlive, ConnsAsyncClosing'),
  // A load of -1 means that the system has none to tell.
  ...readingEach('Load1, Load5, Load15', (section, key) =>
    Number(section.number(key)) < 0 ? null : section.number(key),
  ),
  BusyWorkers: (section) => section.number('BusyWorkers') ?? section.number('BusyServers'),
  IdleWorkers: (section) => section.number('IdleWorkers') ?? section.number('IdleServers'),
  Uptime: uptime,
  Slots: countSlots,
  WorkerLimit: (section) => section.text('Scoreboard')?.length || null,
  VersionNumber: versionNumber,
  Info: (section) => ({
    version: section.text('ServerVersion') || 'UNKNOWN',
    mpm: section.text('ServerMPM') || 'UNKNOWN',
  }),
  TotalCPUUser: (section) => cpuMilliseconds(section, 'User'),
  TotalCPUSystem: (section) => cpuMilliseconds(section, 'System'),
  StatusKeys: (section) => section.entries(),
};

export const MEMBER_READINGS: Readings = {
  ...texts('Name, Status'),
  ...numbers('Elected, Busy'),
  ...readingEach('Sent, Rcvd', (section, key) => section.kibibytes(key)),
  Usable: (section) => (section.text('Status') === null ? null : /\bOk\b/i.test(section.text('Status')!)),
};

export const CACHE_READINGS: Readings = {
  ...texts('CacheType'),
  ...numbers(
    'CacheSharedMemory, CacheCurrentEntries, CacheSubcaches, CacheIndexesPerSubcaches, CacheIndexUsage, CacheUsage',
  ),
  ...numbers('CacheTimeLeftOldestAvg, CacheTimeLeftOldestMin, CacheTimeLeftOldestMax'),
  ...numbers('CacheStoreCount, CacheReplaceCount, CacheExpireCount, CacheDiscardCount'),
  ...numbers('CacheRetrieveHitCount, CacheRetrieveMissCount, CacheRemoveHitCount, CacheRemoveMissCount'),
};

/** Gives a class a getter for each reading, named as descriptors name them: `getBusyWorkers`. */
export function defineReadings<T>(
  prototype: T,
  readings: Readings,
  sectionOf: (owner: T) => Section | undefined,
): void {
  for (const [attribute, read] of Object.entries(readings)) {
    Object.defineProperty(prototype, `get${attribute}`, {
      configurable: true,
      writable: true,
      value(this: T): unknown {
        const section = sectionOf(this);
        return section ? read(section) : null;
      },
    });
  }
}
