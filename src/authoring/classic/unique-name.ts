import { ObjectName } from '../../jmx/object-name.js';
import type { MBeanServer } from '../../jmx/server.js';

/** The name `prefix` and a number that is free. The first are 0, 1, 2, and the search takes logarithmic time. */
export function numberedName(server: MBeanServer, prefix: string): ObjectName {
  const isTaken = (id: number): boolean => server.isRegistered(prefix + id);
  let [taken, free] = [-1, 0];
  while (isTaken(free)) [taken, free] = [free, free * 2 + 1];
  while (free - taken > 1) {
    const middle = Math.floor((taken + free) / 2);
    if (isTaken(middle)) taken = middle;
    else free = middle;
  }
  return new ObjectName(prefix + free);
}
