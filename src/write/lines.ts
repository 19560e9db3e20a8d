/** A place in some lines. */
export interface Ticket {
  /** Settles when all those in front have left. */
  turn: Promise<unknown>;
  /** Leaving early lets nobody past those in front. */
  leave(): void;
}

/** Keeps the writes to each object in order. */
export class Lines {
  /** For each object, the end of the last write to it. */
  readonly #ends = new Map<string, Promise<unknown>>();

  join(names: string[]): Ticket {
    const turn = Promise.all(names.map((name) => this.#ends.get(name)));
    let leave!: () => void;
    const end = new Promise((resolve) => leave = () => resolve(turn)).then(() => {
      for (const name of names) {
        if (this.#ends.get(name) === end) this.#ends.delete(name);
      }
    });
    for (const name of names) this.#ends.set(name, end);
    return { turn, leave };
  }
}
