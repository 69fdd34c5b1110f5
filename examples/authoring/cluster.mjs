// Four workers, each with a port and a state folder of its own: node cluster.mjs [first port]
// Under pm2, the worker's half is enough, since pm2 sets NODE_APP_INSTANCE.
import cluster from 'node:cluster';
import { introspect, MBeanServerFactory, serve } from 'beanbridge';

const port = Number(process.argv[2] ?? 9404);

function startWorker(index) {
  const worker = cluster.fork({
    NODE_APP_INSTANCE: String(index),
    BEANBRIDGE_STATE_DIR: process.env.BEANBRIDGE_STATE_DIR ?? 'state',
  });
  // A worker that was killed is replaced under the same index, so its port and its state stay.
  worker.on('exit', (_code, signal) => signal && startWorker(index));
}

if (cluster.isPrimary) {
  for (const index of [0, 1, 2, 3]) startWorker(index);
} else {
  const jobs = {
    done: 0,
    limit: 10,
    run() {
      return ++this.done;
    },
  };
  const attributes = { done: { metricType: 'counter', isWritable: false }, limit: { persistPolicy: 'OnUpdate' } };
  MBeanServerFactory.getPlatformMBeanServer().registerMBean(introspect(jobs, { attributes }), 'shop:type=Jobs');

  const { url } = await serve({ listen: `127.0.0.1:${port}` });
  console.log(`Worker ${process.env.NODE_APP_INSTANCE} (pid ${process.pid}) is at ${url}`);
}
