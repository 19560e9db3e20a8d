/** A place in one or more queues. */
export interface Ticket {
  /** Settles when all earlier tickets have left. */
  turn: Promise<unknown>;
  /** Leaving early does not let later tickets overtake the earlier ones. */
  leave(): void;
}

/** Runs tasks in order, with one queue for each key. */
export class KeyedQueue {
  /** For each key, the end of its last task. */
  readonly #ends = new Map<string, Promise<unknown>>();

  join(keys: string[]): Ticket {
    const turn = Promise.all(keys.map((key) => this.#ends.get(key)));
    let leave!: () => void;
    const end = new Promise((resolve) => leave = () => resolve(turn)).then(() => {
      for (const key of keys) {
        if (this.#ends.get(key) === end) this.#ends.delete(key);
      }
    });
    for (const key of keys) this.#ends.set(key, end);
    return { turn, leave };
  }

  /** Runs a task after all those that were given to `run` before it. */
  run<Value>(task: () => Value | Promise<Value>): Promise<Value> {
    const { turn, leave } = this.join([""]);
    return turn.then(task).finally(leave);
  }
}
