import type { Clock } from "../base/mod.ts";

const MAX_FOLDERS = 1000;
/** A state may seem to come from this much later without showing another clock. */
const TOLERANCE = 1000;

/**
 * Keeps saved state from undoing a write, or bringing back a user who has left. The state has the
 * times of another clock, which may be ahead of this one.
 */
export class HydrationCutoff {
  readonly #clock: Clock;
  /** Data from before these times is ignored: in each folder, and in all. */
  readonly #byFolder = new Map<string, number>();
  #forAll: number | undefined;
  /** How far ahead the other clock is known to be, at least. */
  #lead: number | undefined;

  constructor(clock: Clock) {
    this.#clock = clock;
  }

  /** From now on, ignores the state that has been saved so far: for one folder, or for all. */
  advance(folder?: string): void {
    if (folder && this.#byFolder.size < MAX_FOLDERS) this.#byFolder.set(folder, this.#clock.now());
    else this.#forAll = this.#clock.now();
  }

  /** Takes in the newest time of a state, which cannot truly lie in the future. */
  noteNewest(newest: number): void {
    const known = this.#lead ?? -this.#clock.offset;
    this.#lead = Math.max(known, newest - this.#clock.now());
    if (this.#lead - known <= TOLERANCE) return;
    // Such a state's age is unknown, so it counts as older than every cutoff.
    if (this.#forAll !== undefined) this.advance();
    for (const folder of this.#byFolder.keys()) this.advance(folder);
  }

  /** A saved time by this clock, unless data of that time is ignored. */
  admit(saved: number, folder: string): number | undefined {
    const time = saved - (this.#lead ?? 0);
    const cutoffs = [this.#forAll, this.#byFolder.get(folder)];
    return cutoffs.every((cutoff) => cutoff === undefined || time > cutoff) ? time : undefined;
  }
}
