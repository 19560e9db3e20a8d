/** The two clocks may differ by this much for other reasons than a jump. */
const TOLERANCE = 1000;

/**
 * Tells time for ages. It follows the wall clock, which counts a machine's sleep where
 * `performance.now()` may not, but it makes up for that being set back.
 */
export class Clock {
  #offset = 0;
  #wall = Date.now();
  #steady = steadyNow();

  now(): number {
    const wall = Date.now();
    if (wall === this.#wall) return wall + this.#offset;
    const steady = steadyNow();
    const lost = Math.round(steady - this.#steady) - (wall - this.#wall);
    if (wall < this.#wall || lost > TOLERANCE) this.#offset += lost;
    this.#wall = wall;
    this.#steady = steady;
    return wall + this.#offset;
  }

  /** How far it is ahead of the wall clock. */
  get offset(): number {
    this.now();
    return this.#offset;
  }
}

function steadyNow(): number {
  return globalThis.performance?.now() ?? 0;
}
