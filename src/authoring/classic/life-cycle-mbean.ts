import type { BundleSource } from './bundles.js';
import { ModelMBeanImpl } from './model-mbean-impl.js';

/** Something that is started and stopped. It tells its state by `isStarted()` or by the property `started`. */
export interface LifeCycle {
  start(): unknown;
  stop(): unknown;
}

/** Manages a `LifeCycle`: the attribute `started`, and the operations `start` and `stop`. */
export class LifeCycleMBean<Resource extends LifeCycle = LifeCycle> extends ModelMBeanImpl<Resource> {
  static override bundle: BundleSource | undefined = {
    LifeCycle: 'Something that is started and stopped',
    'LifeCycle.started': 'Whether it has been started, and not stopped since',
    'LifeCycle.start()': 'Starts it',
    'LifeCycle.stop()': 'Stops it',
  };

  protected override defineManagedResource(): void {
    super.defineManagedResource();
    this.defineAttribute({ name: 'started', type: 'boolean' });
    this.defineOperation({ name: 'start', impact: 'ACTION' });
    this.defineOperation({ name: 'stop', impact: 'ACTION' });
  }
}
