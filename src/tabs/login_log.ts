const MAX_CHANGES = 20;

/** A login or a logout that has ended whatever login there was under some URLs. */
export interface LoginChange {
  id: number;
  urls: readonly string[];
  isLogin: boolean;
}

/**
 * Notes logins and logouts in `localStorage`, with no credential, for the pages that no message
 * reaches: those in the back/forward cache.
 */
export class LoginLog {
  readonly #key: string;
  /** The last change that this page has had the chance to hear of. */
  #seen: number | undefined;

  constructor(key: string) {
    this.#key = key;
    this.markSeen();
  }

  add(urls: readonly string[], isLogin: boolean): void {
    const changes = [...this.#read(), { id: Math.random(), urls, isLogin }];
    try {
      storageOfPage()?.setItem(this.#key, JSON.stringify(changes.slice(-MAX_CHANGES)));
    } catch {
      // It is full or forbidden, and the open tabs are told all the same.
    }
  }

  markSeen(): void {
    this.#seen = this.#read().at(-1)?.id;
  }

  /** The changes since `markSeen`, oldest first. */
  takeMissed(): LoginChange[] {
    const changes = this.#read();
    const missed = changes.slice(changes.findIndex(({ id }) => id === this.#seen) + 1);
    this.markSeen();
    return missed;
  }

  #read(): LoginChange[] {
    try {
      const changes = JSON.parse(storageOfPage()?.getItem(this.#key) ?? "[]");
      return changes.filter(({ urls }: LoginChange) => Array.isArray(urls));
    } catch {
      return [];
    }
  }
}

/** Deno has a `localStorage` too, but no page to go back to. */
function storageOfPage(): Storage | undefined {
  return globalThis.document && globalThis.localStorage;
}
