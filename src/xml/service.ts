import { resolve } from 'node:path';
import { illegalArgument, SecurityException } from '../jmx/errors.js';
import type { MBeanInfo } from '../jmx/metadata.js';
import { RequiredModelMBean } from '../jmx/model/model-mbean.js';
import type { ObjectNameLike } from '../jmx/object-name.js';
import { log } from '../support/log.js';
import { pathWithin } from './confine.js';
import { findMBean } from './find-mbean.js';
import { SERVICE_INFO } from './service-info.js';

/** What an `XMLService` can be given. */
export interface XMLServiceOptions {
  /** The one folder that the service reads and writes in, symbolic links resolved. Relative paths start there. */
  readonly root?: string;
}

/** Creates model MBeans from XML descriptor files, and writes their metadata back. It is itself an MBean. */
export class XMLService extends RequiredModelMBean {
  readonly #root: string | undefined;

  constructor({ root }: XMLServiceOptions = {}) {
    super(SERVICE_INFO);
    this.#root = root === undefined ? undefined : resolve(root);
    this.setManagedResource(this);
  }

  /**
   * Creates the MBean that `name` picks in the file: by its name there, its object name or its key list.
   * A `resource` is bound and checked now. Without one, call `setManagedResource` on the result.
   */
  async createMBeanFromXMLFile(file: string, name: ObjectNameLike, resource?: object): Promise<RequiredModelMBean> {
    const { readDescriptorFile } = await import('./read.js');
    const document = await readDescriptorFile(await this.#pathOf(file));
    for (const warning of document.warnings) log.warn(warning);
    const mbean = new RequiredModelMBean(findMBean(document, name).info);
    if (resource !== undefined && resource !== null) mbean.setManagedResource(resource);
    return mbean;
  }

  /** Reads only the metadata. A `resource` is checked against it. */
  async createMBeanInfoFromXMLFile(file: string, name: ObjectNameLike, resource?: object): Promise<MBeanInfo> {
    return (await this.createMBeanFromXMLFile(file, name, resource)).getMBeanInfo();
  }

  async #pathOf(file: string): Promise<string> {
    if (typeof file !== 'string' || file === '') throw illegalArgument('The path of a descriptor file is needed.');
    const path = this.#root === undefined ? file : await pathWithin(this.#root, file);
    if (path === undefined) throw new SecurityException(`${file} is outside the folder that this service may use.`);
    return path;
  }
}
