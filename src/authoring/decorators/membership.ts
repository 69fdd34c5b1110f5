/** Where the elements of a collection are registered: a server, or under one registered parent. */
export interface Site {
  /** Registers an element, and returns the function that unregisters it. */
  register(element: unknown): () => void;
}

/** Keeps the distinct elements of a collection registered at each of its sites. A change happens whole or not at all. */
export class Membership {
  /** A list, or a map under two keys, may hold one element twice. */
  readonly #counts = new Map<unknown, number>();
  readonly #sites = new Map<Site, Map<unknown, () => void>>();
  #ownSite: Site | undefined;

  /** The elements are registered at `ownSite` until a parent takes the collection over. */
  constructor(ownSite?: Site) {
    this.#ownSite = ownSite;
    if (ownSite) this.#sites.set(ownSite, new Map());
  }

  /** Registers the elements at the site, until the returned function is called. */
  attach(site: Site): () => void {
    if (this.#ownSite) this.#detach(this.#ownSite);
    this.#ownSite = undefined;
    const registered = new Map<unknown, () => void>();
    this.#sites.set(site, registered);
    try {
      for (const element of this.#counts.keys()) registered.set(element, site.register(element));
    } catch (error) {
      this.#detach(site);
      throw error;
    }
    return () => this.#detach(site);
  }

  replace(removed: readonly unknown[], added: readonly unknown[]): void {
    const changes = new Map<unknown, number>();
    for (const element of removed) changes.set(element, (changes.get(element) ?? 0) - 1);
    for (const element of added) changes.set(element, (changes.get(element) ?? 0) + 1);
    changes.delete(undefined);
    changes.delete(null);
    const countAfter = (element: unknown): number => (this.#counts.get(element) ?? 0) + changes.get(element)!;
    const leaving = [...changes.keys()].filter((element) => this.#counts.has(element) && countAfter(element) <= 0);
    const entering = [...changes.keys()].filter((element) => !this.#counts.has(element) && countAfter(element) > 0);
    try {
      this.#swap(leaving, entering);
    } catch (error) {
      this.#swap(entering, leaving);
      throw error;
    }
    for (const element of changes.keys()) {
      if (countAfter(element) > 0) this.#counts.set(element, countAfter(element));
      else this.#counts.delete(element);
    }
  }

  /** What leaves goes first, since its replacement often has the same name. */
  #swap(leaving: readonly unknown[], entering: readonly unknown[]): void {
    for (const [site, registered] of [...this.#sites]) {
      for (const element of leaving) {
        registered.get(element)?.();
        registered.delete(element);
      }
      for (const element of entering) if (!registered.has(element)) registered.set(element, site.register(element));
    }
  }

  #detach(site: Site): void {
    for (const unregister of [...(this.#sites.get(site)?.values() ?? [])].reverse()) unregister();
    this.#sites.delete(site);
  }
}

/** The membership of each managed collection. */
export const memberships = new WeakMap<object, Membership>();
