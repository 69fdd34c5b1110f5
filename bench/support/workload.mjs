// The work that all local cases share: objects of ten numbers (seven whole, three not), with three labels.

export class Pool {
  #id;
  #round;

  constructor(id, round = 0) {
    this.#id = id;
    this.#round = round;
  }

  _advance() {
    this.#round++;
  }

  getActive() {
    return (this.#id + this.#round) % 97;
  }
  getIdle() {
    return (this.#id * 3 + this.#round) % 89;
  }
  getWaiting() {
    return (this.#id + this.#round * 7) % 13;
  }
  getCreated() {
    return this.#id * 11 + this.#round * 5;
  }
  getDestroyed() {
    return this.#id * 7 + this.#round * 3;
  }
  getBorrowed() {
    return this.#id * 1013 + this.#round * 977;
  }
  getReturned() {
    return this.#id * 1009 + this.#round * 971;
  }
  getMean() {
    return (this.#id + this.#round + 1) / 7.13;
  }
  getLoad() {
    return (this.#id * 2 + this.#round + 1) / 1013.7;
  }
  getShare() {
    return 1 / (this.#id + this.#round + 3);
  }
}

/** Each attribute's name in lower case, and its getter. */
export const GETTERS = Object.getOwnPropertyNames(Pool.prototype)
  .filter((method) => method.startsWith('get'))
  .map((method) => [method.slice(3).toLowerCase(), Pool.prototype[method]]);

export const labelsOf = (id) => ({ name: `pool-${id}`, region: `region-${id % 7}`, shard: `${id % 64}` });

export function nameOf(id) {
  const { name, region, shard } = labelsOf(id);
  return `shop:type=Pool,name=${name},region=${region},shard=${shard}`;
}

export const createPools = (count) => Array.from({ length: count }, (_, id) => new Pool(id));

export function advance(pools) {
  for (const pool of pools) pool._advance();
}
