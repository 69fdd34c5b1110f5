/** Counts down the time that an egg needs. */
export class EggTimer {
  /** Eggs that were timed. */
  eggCount = 0;
  /** How the egg should come out. */
  firmness: 'soft' | 'medium' | 'hard' = 'soft';
  #endsAt = 0;

  /**
   * The time that is left.
   * @jmx:attribute units=s
   */
  get remaining(): number {
    return Math.max(0, this.#endsAt - Date.now()) / 1000;
  }

  /**
   * Starts the countdown, and tells how many seconds it takes.
   * @param grams The weight of the egg
   * @jmx:operation impact=ACTION_INFO
   * @jmx:parameter name=grams type=int
   */
  start(grams: number): number {
    const seconds = grams * { soft: 4, medium: 6, hard: 9 }[this.firmness];
    this.#endsAt = Date.now() + seconds * 1000;
    this.eggCount++;
    return seconds;
  }

  /** @jmx:hide */
  skipToEnd(): void {
    this.#endsAt = 0;
  }
}
