import { type Deferred, deferred } from "../base/mod.ts";
import type { PlannedWrite } from "./planned_write.ts";

/** What the outbox tells the ledger of a write that it is to send. */
export interface QueueTerms {
  /** For an insert, this is the temporary id of its row. */
  id: string;
  /** Has it sent now. Resolves once it has left the outbox, and rejects if it cannot go. */
  sendNow(): Promise<void>;
}

/** One write that is not confirmed. Only the ledger changes it. */
export class PendingWrite {
  plan: PlannedWrite;
  /** Its place among all writes. */
  readonly order: number;
  /** Set if the outbox sends it. Any other write is sent by its own call. */
  readonly queue: QueueTerms | undefined;
  /**
   * Only a `visible` write shows, or makes its row pending. A queued one is `storing` until it is on
   * disk, and any is `hidden` once someone else is the user at its URL.
   */
  state: "storing" | "visible" | "hidden" | "over";
  #end: Deferred | undefined;

  constructor(plan: PlannedWrite, order: number, queue?: QueueTerms) {
    this.plan = plan;
    this.order = order;
    this.queue = queue;
    this.state = queue ? "storing" : "visible";
  }

  get isShown(): boolean {
    return this.state === "visible" && !!this.plan.isPreviewed;
  }

  /** Resolves when it has left the ledger, however it has ended. */
  get done(): Promise<void> {
    if (this.state === "over") return Promise.resolve();
    this.#end ??= deferred();
    return this.#end.promise;
  }

  finish(): void {
    this.state = "over";
    this.#end?.resolve();
  }
}
