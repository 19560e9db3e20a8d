import type { UploadProgress } from "../../base/mod.ts";
import type { Entry } from "./entry.ts";
import type { EntryChange } from "./outbox_store.ts";
import type { QueuedWrite } from "./queued_write.ts";

/** The outbox as the app sees it. The list and each write stay the same objects until they change. */
export class Views {
  readonly #make: (entry: Entry) => QueuedWrite;
  /** By id, oldest first. */
  readonly #views = new Map<string, QueuedWrite>();
  #snapshot: readonly QueuedWrite[] | undefined;

  constructor(make: (entry: Entry) => QueuedWrite) {
    this.#make = make;
  }

  get all(): readonly QueuedWrite[] {
    this.#snapshot ??= [...this.#views.values()];
    return this.#snapshot;
  }

  get(id: string): QueuedWrite | undefined {
    return this.#views.get(id);
  }

  noteChange({ old, entry }: EntryChange): void {
    this.#snapshot = undefined;
    if (!entry) {
      this.#views.delete(old!.id);
      return;
    }
    // A claim is renewed while its request is out.
    const isSameTry = entry.claim && entry.claims === old?.claims;
    const progress = isSameTry ? this.#views.get(entry.id)?.progress : undefined;
    this.#views.set(entry.id, { ...this.#make(entry), ...progress && { progress } });
  }

  noteProgress(id: string, progress: UploadProgress): void {
    const view = this.#views.get(id);
    if (view?.state !== "sending") return;
    this.#snapshot = undefined;
    this.#views.set(id, { ...view, progress });
  }
}
