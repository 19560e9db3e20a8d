import type { Cancellation } from "./cancellation.ts";

/** Lets requests out in order, while open and below a concurrency limit. */
export class Gate {
  /** `undefined` until it is first opened or closed. */
  #open: boolean | undefined;
  #warned = false;
  #free: number;
  readonly #waiting = new Set<() => void>();
  /** One live iterator: a new one would step over every deleted entry. */
  readonly #line = this.#waiting.values();

  constructor(limit: number) {
    this.#free = limit;
  }

  get isOpen(): boolean {
    return !!this.#open;
  }

  setOpen(open: boolean): void {
    this.#open = open;
    this.#admit();
  }

  /** Runs a task when its turn comes. */
  async pass<Value>(
    task: () => Promise<Value>,
    cancellation: Cancellation,
  ): Promise<Value> {
    if (this.#open === undefined && !this.#warned) {
      this.#warned = true;
      console.warn("Abeyance: a request is waiting for activate()");
    }
    let admit!: () => void;
    const turn = new Promise<void>((resolve) => admit = resolve);
    this.#waiting.add(admit);
    this.#admit();
    try {
      await cancellation.race(turn);
      return await task();
    } finally {
      if (!this.#waiting.delete(admit)) this.#free++;
      this.#admit();
    }
  }

  #admit(): void {
    while (this.#open && this.#free && this.#waiting.size) {
      const admit = this.#line.next().value!;
      this.#waiting.delete(admit);
      this.#free--;
      admit();
    }
  }
}
