import type { Cancellation } from "./cancellation.ts";

/** Lets requests out in order, while open and below a concurrency limit. */
export class Gate {
  /** It is "unset" until it is first opened or closed. */
  #state: "unset" | "open" | "closed" = "unset";
  #warned = false;
  #free: number;
  readonly #waiting = new Set<() => void>();
  /** One live iterator: a new one would step over every deleted entry. */
  readonly #line = this.#waiting.values();

  constructor(limit: number) {
    this.#free = limit;
  }

  get isOpen(): boolean {
    return this.#state === "open";
  }

  setOpen(open: boolean): void {
    this.#state = open ? "open" : "closed";
    this.#admit();
  }

  /** Runs a task when its turn comes. */
  async pass<Value>(
    task: () => Promise<Value>,
    cancellation: Cancellation,
  ): Promise<Value> {
    if (this.#state === "unset" && !this.#warned) {
      this.#warned = true;
      console.warn("Abeyance: a request is waiting for activate()");
    }
    let admit!: () => void;
    const turn = new Promise<void>((resolve) => {
      admit = resolve;
    });
    this.#waiting.add(admit);
    this.#admit();
    try {
      await cancellation.race(turn);
      return await task();
    } finally {
      // A task that is still waiting has taken no place.
      if (this.#waiting.has(admit)) this.#waiting.delete(admit);
      else this.#free++;
      this.#admit();
    }
  }

  #admit(): void {
    while (this.isOpen && this.#free && this.#waiting.size) {
      const admit = this.#line.next().value!;
      this.#waiting.delete(admit);
      this.#free--;
      admit();
    }
  }
}
