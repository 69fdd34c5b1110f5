import { readdirSync, readFileSync } from 'node:fs';
import { beforeAll, describe, expect, it, onTestFinished, vi } from 'vitest';
import type { RemoteConnection } from '../../../src/connectors/index.js';
import { METHODS } from '../../../src/connectors/rmi/calls.js';
import { IOException } from '../../../src/jmx/index.js';
import { describeWith } from '../../support/needs.js';
import {
  CACHE,
  CONTROL,
  forwardTo,
  hurryReviews,
  open,
  openLazily,
  readerOf,
  startTestJvm,
  type TestJvm,
} from '../support/jvm.js';

describeWith(['tomcat'], 'reading a JVM that misbehaves', () => {
  let jvm: TestJvm;
  let control: RemoteConnection;
  beforeAll(async () => {
    jvm = await startTestJvm();
    control = await open(jvm.rmi);
  });
  const create = (name: string, attributes: string) => control.invoke(CONTROL, 'create', [name, attributes]);
  const calls = (what: string) => control.invoke(CONTROL, 'calls', [what]) as Promise<number>;
  const aNumber = expect.any(Number);
  const anError = expect.any(Error);

  describe.each(['rmi', 'jolokia'] as const)('over %s', (transport) => {
    let serial = 0;
    const setUp = async (mbeans: Record<string, string>) => {
      const domain = `${transport}${++serial}`;
      const named = (key: string) => `${domain}:name=${key}`;
      for (const [key, attributes] of Object.entries(mbeans)) await create(named(key), attributes);
      const connection = await open(jvm[transport]);
      return { named, connection, ...readerOf(connection, (name) => name.domain === domain) };
    };

    it('reads the others beside a value that cannot be sent, and remembers which it was', async () => {
      const { named, round } = await setUp({ a: 'One,Opaque,Throws,Two', b: 'One,Two', c: 'Opaque,One' });
      const expected = {
        [named('a')]: { One: aNumber, Opaque: anError, Throws: anError, Two: aNumber },
        [named('b')]: { One: aNumber, Two: aNumber },
        [named('c')]: { Opaque: anError, One: aNumber },
      };
      expect((await round()).values).toEqual(expected);
      await round();
      const before = { Opaque: await calls(`${named('a')}/Opaque`), One: await calls(`${named('a')}/One`) };
      const { values } = await round();
      expect(values).toEqual(expected);
      expect(values[named('a')].One).toBe(before.One + 1);
      expect(values[named('a')].Throws.message).toContain('thrown on purpose');
      expect(values[named('a')].Opaque.message).toMatch(/NotSerializableException: TestJvm\$Opaque|extracting detail/);
      expect(await calls(`${named('a')}/Opaque`)).toBe(before.Opaque);
    });

    it('reads the others beside a getter that hangs, and leaves that alone until it returns', async () => {
      const { named, round } = await setUp({ a: 'One,Two', b: 'One,Hang,Two', c: 'One,Two' });
      const fine = { One: aNumber, Two: aNumber };
      const expected = { [named('a')]: fine, [named('b')]: { ...fine, Hang: anError }, [named('c')]: fine };
      const isFoundOut = async () => (await round(300)).values[named('b')].Hang.message;
      await expect.poll(isFoundOut).toBe('an earlier read still hangs');
      for (let i = 0; i < 3; i++) expect((await round()).values).toEqual(expected);
      // Once among the others, and once alone to find out which of them hangs.
      expect(await calls(`${named('b')}/Hang`)).toBe(2);

      await control.invoke(CONTROL, 'release');
      await expect.poll(async () => (await round()).values[named('b')].Hang).toBeGreaterThan(2);
    });

    it('does not repeat a single read that hangs', async () => {
      const name = (await setUp({ a: 'Hang,One' })).named('a');
      const connection = await openLazily(jvm[transport], { timeout: 1000 });
      await expect.poll(() => connection.getAttribute(name, 'One').catch(String)).toEqual(aNumber);
      await expect(connection.getAttribute(name, 'Hang')).rejects.toThrow('gave no answer within 1 s');
      await expect(connection.getAttribute(name, 'Hang')).rejects.toThrow('not read again while a read of it hangs');
      expect(await calls(`${name}/Hang`)).toBe(1);
      await control.invoke(CONTROL, 'release');
      await expect.poll(() => connection.getAttribute(name, 'Hang').catch(String)).toBe(2);
    });

    it('fetches metadata once, and again when an MBean is replaced between two rounds', async () => {
      const { named, round, connection } = await setUp({ a: 'One,Two', b: 'One,Two' });
      if (transport === 'rmi') await connection.addNotificationListener(CACHE, () => {});
      await round();
      const fetched = await calls(`${named('a')}/info`);
      await create(named('c'), 'One');
      expect((await round()).added).toEqual([named('c')]);
      await round();
      expect(await calls(`${named('a')}/info`)).toBe(fetched);

      // Jolokia tells of registrations by the second.
      const secondOfLastRound = Math.floor(Date.now() / 1000);
      await expect.poll(() => Math.floor(Date.now() / 1000)).toBeGreaterThan(secondOfLastRound);
      await control.invoke(CONTROL, 'remove', [named('b')]);
      await create(named('b'), 'One,Two,Three');
      await expect.poll(async () => (await round()).values[named('b')]?.Three).toEqual(aNumber);
    });

    it('gives each value to its own attribute when unlike MBeans answer alike', async () => {
      const { named, round } = await setUp({ a: 'One,Two', b: 'Throws,One,Two', c: 'One' });
      expect((await round()).values).toEqual({
        [named('a')]: { One: aNumber, Two: aNumber },
        [named('b')]: { Throws: anError, One: aNumber, Two: aNumber },
        [named('c')]: { One: aNumber },
      });
    });

    if (transport === 'rmi')
      describe('when nothing listens, and an MBean with immutable metadata is replaced', () => {
        const afterReplacement = async () => {
          const set = await setUp({ fixed: 'One,Immutable', loose: 'One' });
          await set.round();
          await control.invoke(CONTROL, 'remove', [set.named('fixed')]);
          await create(set.named('fixed'), 'One,Two,Immutable');
          return set;
        };
        const skipMinutes = (minutes: number) => {
          const now = performance.now.bind(performance);
          const clock = vi.spyOn(performance, 'now').mockImplementation(() => now() + minutes * 60_000);
          onTestFinished(() => clock.mockRestore());
        };

        it('notices between two rounds within ten minutes, even with a new reader', async () => {
          hurryReviews();
          const { named, round, close, connection } = await afterReplacement();
          await expect.poll(() => calls(`${named('loose')}/info`)).toBeGreaterThan(3);
          expect((await round()).added).toEqual([]);
          close();
          skipMinutes(9);
          const next = readerOf(connection, (name) => name.equals(named('fixed')));
          await expect.poll(async () => (await next.round()).values[named('fixed')].Two).toEqual(aNumber);
        });

        it('notices in the first round after a longer pause', async () => {
          const { named, round } = await afterReplacement();
          skipMinutes(10);
          expect((await round()).values[named('fixed')].Two).toEqual(aNumber);
        });
      });

    it('asks a JVM that hangs as a whole only once, and reads it again when it goes on', async () => {
      const proxy = await forwardTo(jvm.ports[transport === 'rmi' ? 0 : 1]);
      const connection = await open(transport === 'rmi' ? proxy.address : `http://${proxy.address}`);
      const reader = connection.openReader((name) => name.equals(CACHE));
      await reader.update(AbortSignal.timeout(30_000));
      jvm.process.child.kill('SIGSTOP');
      try {
        // The signal takes effect later, and thread by thread.
        const threads = `/proc/${jvm.process.child.pid}/task`;
        const isStopped = (id: string) => /^State:\s+T/m.test(readFileSync(`${threads}/${id}/status`, 'utf8'));
        await expect.poll(() => readdirSync(threads).every(isStopped)).toBe(true);
        proxy.sent.length = 0;
        for (let i = 0; i < 4; i++) await expect(reader.update(AbortSignal.timeout(100))).rejects.toThrow(IOException);
        const listing = transport === 'rmi' ? METHODS.queryNames.selector.toString('latin1') : '"search"';
        const listings = () => Buffer.concat(proxy.sent).toString('latin1').split(listing).length - 1;
        await expect.poll(listings).toBe(1);
      } finally {
        jvm.process.child.kill('SIGCONT');
      }
      expect(await reader.update(AbortSignal.timeout(30_000))).toEqual({ added: [], removed: [], undescribed: [] });
    });
  });

  it('reads singly what getAttributes leaves out or RMI cannot delimit', async () => {
    await create('odd:name=a', 'One,NotInBulk,External,Two');
    const { round } = readerOf(control, (name) => name.domain === 'odd');
    for (let i = 0; i < 3; i++) {
      const values = (await round()).values['odd:name=a'];
      expect(values).toEqual({ One: aNumber, NotInBulk: aNumber, External: anError, Two: aNumber });
      expect(values.External.message).toContain('only the class TestJvm$External itself can read its data');
    }
  });

  it('loses no other value when the JVM resets a socket over one that it cannot send', async () => {
    // Enough calls wait behind the bad one for the JVM to close with unread data, which drops its unsent replies.
    const good = Array.from({ length: 150 }, (_, i) => `Good${i}`);
    await create('reset:name=a', [...good.slice(0, 50), 'Opaque', ...good.slice(50)].join());
    for (let i = 0; i < 5; i++) {
      const { round } = readerOf(await open(jvm.rmi), (name) => name.domain === 'reset');
      const { Opaque, ...others } = (await round()).values['reset:name=a'];
      expect(Object.values(others).filter((value) => typeof value !== 'number')).toEqual([]);
      expect(Opaque.message).toContain('NotSerializableException');
    }
  });

  it('ties up only a few threads of an MBean whose getters all hang', async () => {
    const hanging = Array.from({ length: 12 }, (_, i) => `Hang${i}`);
    await create('stuck:name=a', hanging.join());
    await create('stuck:name=b', 'One,Two');
    const { round } = readerOf(await open(jvm.rmi), (name) => name.domain === 'stuck');
    const known = async () =>
      Object.values((await round(500)).values['stuck:name=a']).filter(({ message }) => message.includes('hangs'));
    await expect.poll(async () => (await known()).length).toBeGreaterThanOrEqual(3);
    expect((await round()).values['stuck:name=b']).toEqual({ One: aNumber, Two: aNumber });
    const counts = await Promise.all(hanging.map((attribute) => calls(`stuck:name=a/${attribute}`)));
    expect(counts.reduce((a, b) => a + b)).toBeOneOf([3, 4, 5, 6]);
    await control.invoke(CONTROL, 'release');
  });

  it('goes on over both transports after the JVM is killed and started again', async () => {
    const connections = [await open(jvm.rmi), await open(jvm.jolokia)];
    const readers = connections.map((connection) => readerOf(connection, (name) => name.equals(CACHE)));
    const heard: string[] = [];
    await connections[0].addNotificationListener(CACHE, ({ type }) => heard.push(`before ${type}`));
    for (const { round } of readers) await round();

    await jvm.process.stop('SIGKILL');
    for (const { round } of readers) await expect(round()).rejects.toThrow(IOException);
    const late = await openLazily(jvm.rmi);
    await late.subscribe('test:*', ({ type }) => heard.push(`while down ${type}`));
    await expect(late.getAttribute(CACHE, 'Size')).rejects.toThrow('nothing listens on that port');

    jvm = await startTestJvm({ ports: jvm.ports });
    // Only the listeners make these connections dial.
    const sender = await open(jvm.rmi);
    const sendAndListen = () => sender.invoke(CACHE, 'send', ['back', 1]).then(() => heard);
    await expect.poll(sendAndListen).toEqual(expect.arrayContaining(['before back', 'while down back']));
    for (const { round } of readers) {
      await expect.poll(() => round().catch(String)).toMatchObject({ added: [], values: { [CACHE]: { Size: 3 } } });
    }
  });
});
