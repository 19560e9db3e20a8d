import { Cancellation, ignore } from "./cancellation.ts";

/** Work that several callers wait for. It ends when the last one leaves. */
export class SharedTask<Value> {
  readonly cancellation: Cancellation = new Cancellation();
  readonly #promise: Promise<Value>;
  #callers = 0;

  constructor(work: (cancellation: Cancellation) => Promise<Value>) {
    this.#promise = work(this.cancellation);
    this.#promise.catch(ignore);
  }

  join(caller: Cancellation): Promise<Value> {
    this.#callers++;
    return caller.race(this.#promise, () => {
      this.#callers--;
      if (this.#callers === 0) this.cancellation.cancel(caller.reason);
    });
  }
}
