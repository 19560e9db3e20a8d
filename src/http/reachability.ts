import { Listeners } from "../base/mod.ts";

/** Whether the server could be reached, by the last sign of that. */
export class Reachability {
  readonly changed: Listeners = new Listeners();
  #isOnline = true;
  /** What the browser said at the time of that sign. If it says otherwise now, that is a later one. */
  #browserSaid = true;

  get isOnline(): boolean {
    const browserSays = isBrowserOnline();
    return browserSays === this.#browserSaid ? this.#isOnline : browserSays;
  }

  note(isOnline: boolean): void {
    const hasChanged = isOnline !== this.isOnline;
    this.#isOnline = isOnline;
    this.#browserSaid = isBrowserOnline();
    if (hasChanged) this.changed.emit();
  }
}

function isBrowserOnline(): boolean {
  return globalThis.navigator?.onLine !== false;
}
