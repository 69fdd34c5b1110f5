import type { Descriptor, MBeanInfoInit, MBeanServer } from '../../src/jmx/index.js';
import { RequiredModelMBean } from '../../src/jmx/index.js';

/** Registers an MBean that only sends. `severities` declares its types. */
export function registerSender(server: MBeanServer, name: string, severities: Record<string, number> = {}) {
  const notifications = Object.entries(severities).map(([type, severity]) => ({
    name: type,
    types: [type],
    descriptor: { severity },
  }));
  return register(server, name, { className: 'Sender', notifications }, {});
}

/** Registers the properties of `values` as writable attributes, each with the descriptor fields given for it. */
export function registerValues<Values extends object>(
  server: MBeanServer,
  name: string,
  values: Values,
  fields: Record<string, Descriptor> = {},
) {
  const attributes = Object.entries(values).map(([key, value]) => ({
    name: key,
    type: typeof value === 'string' ? 'java.lang.String' : 'double',
    writable: true,
    descriptor: { getMethod: key, setMethod: key, ...fields[key] },
  }));
  register(server, name, { className: 'Values', attributes }, values);
  return values;
}

function register(server: MBeanServer, name: string, info: MBeanInfoInit, resource: object) {
  const mbean = new RequiredModelMBean(info);
  mbean.setManagedResource(resource);
  server.registerMBean(mbean, name);
  return mbean;
}

/** Opens a stream of server-sent events, and gathers them until it ends or is closed. */
export async function openEvents(url: string, headers: Record<string, string> = {}) {
  const stop = new AbortController();
  const response = await fetch(url, { headers, signal: stop.signal });
  if (!response.ok) throw new Error(`${response.status}: ${await response.text()}`);
  const events: any[] = [];
  const ids: (string | undefined)[] = [];
  const read = async () => {
    let rest = '';
    for await (const text of response.body!.pipeThrough(new TextDecoderStream())) {
      const frames = (rest + text).split('\n\n');
      rest = frames.pop()!;
      for (const frame of frames.filter((each) => !each.startsWith(':'))) {
        ids.push(/^id: (.*)$/m.exec(frame)?.[1]);
        events.push(JSON.parse(/(?:^|\n)data: ([^\n]*)$/.exec(frame)![1]));
      }
    }
  };
  const ended = read().catch((error) => (stop.signal.aborted ? undefined : error));
  return { response, events, ids, ended, types: () => events.map(({ type }) => type), close: () => stop.abort() };
}
