import { MBeanServer } from './server.js';

let platformServer: MBeanServer | undefined;

/** Where MBean servers come from. */
export const MBeanServerFactory = {
  /** A new server of its own. */
  createMBeanServer(defaultDomain?: string): MBeanServer {
    return new MBeanServer({ defaultDomain });
  },

  /** The server that a process shares. It persists attributes in `BEANBRIDGE_STATE_DIR`, when that is set. */
  getPlatformMBeanServer(): MBeanServer {
    platformServer ??= new MBeanServer({ stateDir: process.env.BEANBRIDGE_STATE_DIR || undefined });
    return platformServer;
  },
};
