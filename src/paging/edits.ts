import type { Key } from "../base/key.ts";
import type { Cancellation } from "../http/cancellation.ts";
import { isWithin, parentOf } from "../url/scope.ts";

/** A write of this client's, as a walk sees it. */
export interface Edit {
  /** The folder that it writes in, or for a low-level call its URL. */
  path: string;
  /** What tells its object from the others, if it changes one that stays. */
  updates?: Key;
}

/** Tells the walks under way of the writes that may shift their pages. */
export class Edits {
  readonly #pending = new Map<Edit, Promise<void>>();
  readonly #tallies = new Set<Tally>();

  /** Notes that a write is going out, and returns what ends it. */
  begin(edits: Edit[]): () => void {
    let end!: () => void;
    const done = new Promise<void>((resolve) => end = resolve);
    for (const edit of edits) {
      this.#pending.set(edit, done);
      for (const tally of this.#tallies) tally.note(edit, done);
    }
    return () => {
      for (const edit of edits) this.#pending.delete(edit);
      end();
    };
  }

  /** Notes writes that were made elsewhere, and are over. */
  noteFinished(edits: Edit[]): void {
    const end = this.begin(edits);
    end();
  }

  /** Counts the writes around a list until `call` ends, those that are out now included. */
  follow(path: string, call: Cancellation): Tally {
    const tally = new Tally(path, call);
    for (const [edit, done] of this.#pending) tally.note(edit, done);
    this.#tallies.add(tally);
    call.onCancel(() => this.#tallies.delete(tally));
    return tally;
  }
}

/** The writes that one walk has not made up for yet. */
export class Tally {
  readonly #path: string;
  readonly #call: Cancellation;
  #edits: Edit[] = [];
  #ends: Promise<void>[] = [];

  constructor(path: string, call: Cancellation) {
    this.#path = path;
    this.#call = call;
  }

  get edits(): readonly Edit[] {
    return this.#edits;
  }

  note(edit: Edit, done: Promise<void>): void {
    // In the list, under it, or in the folder of which it is an action.
    if (!isWithin(edit.path, this.#path) && edit.path !== parentOf(this.#path)) return;
    this.#edits.push(edit);
    this.#ends.push(done);
  }

  /** Waits until no write is out, and then hands over those that were counted. */
  async take(): Promise<Edit[]> {
    while (this.#ends.length) await this.#call.race(Promise.all(this.#ends.splice(0)));
    return this.#edits.splice(0);
  }
}
