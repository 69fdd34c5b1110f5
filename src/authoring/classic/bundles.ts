import { existsSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { readProperties } from './properties.js';

/** The path of a `.properties` file, or for an application that ships no files, its entries. */
export type BundleSource = string | URL | Readonly<Record<string, string>>;

type Bundle = ReadonlyMap<string, string>;

/** A class that may name a bundle. */
interface Class {
  readonly name: string;
  readonly bundle?: BundleSource;
}

/** An object's class, and then each of its parents. */
export function classesOf(object: object): Class[] {
  const prototype: object | null = Object.getPrototypeOf(object);
  if (!prototype) return [];
  return Object.hasOwn(prototype, 'constructor')
    ? [prototype.constructor, ...classesOf(prototype)]
    : classesOf(prototype);
}

/** `Server` for both `Server` and `ServerMBean`. */
export function stem(className: string): string {
  return className.replace(/(?<=.)MBean$/, '');
}

/** `mbean.properties`, then `mbean_de.properties`, then `mbean_de_CH.properties`: those that exist. */
function filesFor(file: string): string[] {
  const { language, region } = new Intl.Locale(Intl.DateTimeFormat().resolvedOptions().locale);
  const base = file.replace(/\.properties$/, '');
  const variant = (...parts: (string | undefined)[]): string => `${[base, ...parts].join('_')}.properties`;
  const found = [file, variant(language), variant(language, region)].filter((path) => existsSync(path));
  // Where the user's language has no file, English is better than nothing.
  return found.length > 0 ? found : [existsSync(variant('en')) ? variant('en') : file];
}

function entriesOf(source: BundleSource): [key: string, text: string][] {
  if (source instanceof URL) return entriesOf(fileURLToPath(source));
  if (typeof source !== 'string') return Object.entries(source);
  return filesFor(source).flatMap((file) => [...readProperties(file)]);
}

const bundles = new WeakMap<Class, Bundle>();

function bundleOf(owner: Class): Bundle {
  if (!bundles.has(owner)) {
    const entries = Object.hasOwn(owner, 'bundle') && owner.bundle ? entriesOf(owner.bundle) : [];
    // A bundle from Java may name a class with its package.
    bundles.set(
      owner,
      new Map(entries.map(([key, text]) => [key.replace(/^([a-z]\w*\.)+(?=[A-Z])/, ''), text.trim()])),
    );
  }
  return bundles.get(owner)!;
}

/**
 * Looks for `Class.key` in the bundle of the MBean's class, and then in those of its parents. `Class` is the
 * resource's class or a parent of it, and else the MBean's class or a parent of it, without its `MBean`.
 */
export function findDescription(mbean: object, resource: object, key: string): string | undefined {
  const names = [...classesOf(resource), ...classesOf(mbean)].map(({ name }) => stem(name));
  for (const bundle of classesOf(mbean).map(bundleOf)) {
    const text = names.map((name) => bundle.get(key ? `${name}.${key}` : name)).find(Boolean);
    if (text) return text;
  }
  return undefined;
}
