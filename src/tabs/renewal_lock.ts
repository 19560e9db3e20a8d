import { startIdleTimer, startTimer, type Timer } from "../base/mod.ts";
import { Cancellation } from "../http/mod.ts";
import type { Message } from "./messages.ts";

/** How long a message may take to reach another tab. A lock can get there sooner. */
const GRACE = 100;
/** Without Web Locks, nothing tells of a tab that has closed, so its claim runs out. */
const CLAIM_LIFE = 5000;

/** Lets one tab at a time renew a login. */
export class RenewalLock {
  readonly #name: string;
  readonly #post: (message: Message) => void;
  readonly #waiters = new Set<() => void>();
  /** When each claim of another tab runs out. */
  readonly #claims = new Map<number, number>();

  constructor(name: string, post: (message: Message) => void) {
    this.#name = name;
    this.#post = post;
  }

  /** Runs a task with the lock, unless another tab's message makes it needless first. */
  async run(task: () => Promise<void>, isNeeded: () => boolean): Promise<void> {
    const hold = new Cancellation();
    let check!: () => void;
    const needless = new Promise<void>((resolve) => {
      check = () => {
        if (!isNeeded()) resolve();
      };
    });
    this.#waiters.add(check);
    try {
      await Promise.race([needless, this.#take(hold)]);
      if (isNeeded()) await task();
    } finally {
      this.#waiters.delete(check);
      // The next holder must first hear of the new tokens.
      startIdleTimer(() => hold.cancel(), GRACE);
    }
  }

  /** Another tab's message has been taken in. */
  receive(message: Message): void {
    if (message.type === "claim") this.#claims.set(message.id, Date.now() + CLAIM_LIFE);
    if (message.type === "release") this.#claims.delete(message.id);
    for (const check of this.#waiters) check();
  }

  /** Resolves when this tab has the lock, which it keeps until `hold` is cancelled. */
  async #take(hold: Cancellation): Promise<void> {
    const locks = globalThis.navigator?.locks;
    if (!locks) return await this.#claim(hold);
    const held = new Promise<void>((resolve) => hold.onCancel(resolve));
    const began = Date.now();
    await new Promise<void>((resolve) => {
      const onGranted = (): Promise<void> => {
        resolve();
        return held;
      };
      // A sandboxed page is refused locks, and has to go ahead without.
      locks.request(this.#name, onGranted).catch(() => resolve());
    });
    // The last holder may have been closed just after it sent its tokens.
    if (Date.now() - began > GRACE / 4) await pause(GRACE);
  }

  /** The oldest claim wins. */
  async #claim(hold: Cancellation): Promise<void> {
    const id = Date.now() + Math.random();
    let timer: Timer;
    const renewClaim = (): void => {
      this.#post({ type: "claim", id });
      timer = startIdleTimer(renewClaim, CLAIM_LIFE / 4);
    };
    renewClaim();
    hold.onCancel(() => {
      clearTimeout(timer);
      this.#post({ type: "release", id });
    });

    const isBehind = (): boolean =>
      [...this.#claims].some(([other, end]) => other < id && end > Date.now());
    do {
      await pause(GRACE);
    } while (isBehind() && !hold.cancelled);
  }
}

function pause(milliseconds: number): Promise<void> {
  return new Promise((resolve) => startTimer(resolve, milliseconds));
}
