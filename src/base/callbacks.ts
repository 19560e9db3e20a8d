/** Functions that are called in the order in which they were added. */
class Callbacks<Args extends unknown[], Result> {
  /** Replaced and never changed, so that callbacks may come and go during a delivery. */
  protected entries: readonly { callback(...args: Args): Result; isRemoved: boolean }[] = [];

  #wasUsed = false;

  /** Whether it has ever had a callback. */
  get wasUsed(): boolean {
    return this.#wasUsed;
  }

  get isEmpty(): boolean {
    return this.entries.length === 0;
  }

  /** Returns the function that removes it. */
  add(callback: (...args: Args) => Result): () => void {
    const entry = { callback, isRemoved: false };
    this.entries = [...this.entries, entry];
    this.#wasUsed = true;
    return () => {
      entry.isRemoved = true;
      this.entries = this.entries.filter((other) => other !== entry);
    };
  }
}

/** An event inside the library. Every listener hears of it, and none can change what happens. */
export class Listeners<Args extends unknown[] = []> extends Callbacks<Args, void> {
  emit(...args: Args): void {
    for (const entry of this.entries) {
      if (!entry.isRemoved) entry.callback(...args);
    }
  }
}

/** A step that others may take over. The first hook that gives anything decides. */
export class Hooks<Args extends unknown[], Result> extends Callbacks<Args, Result | undefined> {
  run(...args: Args): Result | undefined {
    for (const entry of this.entries) {
      const result = entry.isRemoved ? undefined : entry.callback(...args);
      if (result !== undefined) return result;
    }
  }
}
