import { packageFile } from '../../support/package-files.js';
import { ModelMBeanImpl } from './model-mbean-impl.js';

/** Something that is started and stopped. It tells its state by `isStarted()` or by the property `started`. */
export interface LifeCycle {
  start(): unknown;
  stop(): unknown;
}

/** Manages a `LifeCycle`: the attribute `started`, and the operations `start` and `stop`. */
export class LifeCycleMBean<Resource extends LifeCycle = LifeCycle> extends ModelMBeanImpl<Resource> {
  static override bundle: string | URL | undefined = packageFile('descriptors/life-cycle.properties');

  protected override defineManagedResource(): void {
    super.defineManagedResource();
    this.defineAttribute({ name: 'started', type: 'boolean' });
    this.defineOperation({ name: 'start', impact: 'ACTION' });
    this.defineOperation({ name: 'stop', impact: 'ACTION' });
  }
}
