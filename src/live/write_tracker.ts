import { isRow } from "../base/mod.ts";
import type { DataSourceError } from "../http/mod.ts";

/** The state of the writes that a view has begun. */
export interface WriteState {
  /** Whether any of the view's writes is under way. */
  readonly pending: boolean;
  /**
   * Why a write failed, until the next `run` or `reset`. An error from a server is a
   * `DataSourceError`.
   */
  readonly error: (Error & Partial<DataSourceError>) | undefined;
  /** The server's messages for the write that failed, by field. It is empty if there are none. */
  readonly fieldErrors: Record<string, string[]>;
}

/** Follows the writes of one view, for the bindings of all frameworks. */
export class WriteTracker {
  #state: WriteState = { pending: false, error: undefined, fieldErrors: {} };
  #running = 0;
  #latest = 0;
  #onChange: (() => void) | undefined;

  readonly getState = (): WriteState => this.#state;

  /** Sets the one subscriber, and returns the function that unsubscribes. */
  readonly subscribe = (onChange: () => void): () => void => {
    this.#onChange = onChange;
    return () => {
      this.#onChange = undefined;
    };
  };

  /** A failure goes into the state, and gives `undefined`: an event handler has nobody to catch it. */
  async run<Result>(write: () => Result): Promise<Awaited<Result> | undefined> {
    this.#latest++;
    const turn = this.#latest;
    this.#running++;
    this.#set(undefined);
    let { error } = this.#state;
    try {
      return await write();
    } catch (reason) {
      error = isRow(reason) && "message" in reason
        ? reason as unknown as Error
        : new Error(`${reason}`);
    } finally {
      this.#running--;
      // An earlier write's failure shows too, unless there is a later one's to show.
      const shown = this.#state.error;
      if (turn === this.#latest) this.#set(error ?? shown);
      else this.#set(shown ?? error);
    }
  }

  reset(): void {
    this.#set(undefined);
  }

  #set(error: WriteState["error"]): void {
    this.#state = { pending: this.#running > 0, error, fieldErrors: error?.fieldErrors ?? {} };
    this.#onChange?.();
  }
}
