import { equal } from "../../base/mod.ts";
import type { PendingWrite } from "../../ledger/mod.ts";
import type { PluginHost, WritingHandles } from "../../plugin/mod.ts";
import type { UserContext } from "../user_context.ts";
import type { Entry } from "./entry.ts";
import { FormPreviews } from "./form_previews.ts";
import type { EntryChange, OutboxStore } from "./outbox_store.ts";
import { plannedOf } from "./planned.ts";
import { Rows } from "./rows.ts";
import type { Signers } from "./signers.ts";

/** Keeps an outbox's entries in the source's ledger, which shows and orders them with all other writes. */
export class PendingEntries {
  readonly #host: PluginHost;
  readonly #writing: WritingHandles;
  readonly #signers: Signers;
  readonly #forms: FormPreviews;
  readonly #sendNow: (id: string) => Promise<void>;
  /** By the id of their entry. */
  readonly #writes = new Map<string, PendingWrite>();
  #releaseReloads: (() => void) | undefined;

  constructor(
    { host, scope }: UserContext,
    writing: WritingHandles,
    store: OutboxStore,
    signers: Signers,
    sendNow: (id: string) => Promise<void>,
  ) {
    this.#host = host;
    this.#writing = writing;
    this.#signers = signers;
    this.#sendNow = sendNow;
    this.#forms = new FormPreviews(
      new Rows(host, writing.backend.traits),
      (id) => store.readFile(id),
    );
    host.on("session", () => store.state.entries.forEach((entry) => this.#show(entry)), scope);
    scope.onCancel(() => {
      for (const write of this.#writes.values()) writing.ledger.remove(write);
      this.#writes.clear();
      this.#forms.release();
      // Later, as a change of user is not over yet.
      queueMicrotask(() => this.endRun());
    });
  }

  /** Whether a write has been confirmed since the last run has ended. */
  get isInRun(): boolean {
    return !!this.#releaseReloads;
  }

  of(id: string): PendingWrite | undefined {
    return this.#writes.get(id);
  }

  /** An entry that is about to be stored has its place in the ledger already. */
  expect(id: string, write: PendingWrite): void {
    this.#writes.set(id, write);
  }

  /** Such an entry has not come to be in the outbox. */
  forget(id: string): void {
    const write = this.#writes.get(id);
    this.#writes.delete(id);
    if (write) this.#writing.ledger.remove(write);
  }

  /** Takes in some changes of the outbox, and tells the watchers once. */
  apply(changes: EntryChange[], isOwn: boolean): void {
    for (const { old, entry, outcome } of changes) {
      if (!entry) this.#end(old!, outcome, isOwn);
      else if (old) this.#change(old, entry);
      else this.#begin(entry);
    }
    // Ids may have come with no write of theirs, as when the store is read.
    if (!isOwn) this.#writing.ledger.refreshIds();
    this.#host.cache.flush();
  }

  /** Lets watched queries reload, now that a run of writes is over. */
  endRun(): void {
    const release = this.#releaseReloads;
    this.#releaseReloads = undefined;
    release?.();
    this.#host.cache.flush();
  }

  #begin(entry: Entry): void {
    const { ledger } = this.#writing;
    const { id } = entry;
    const plan = this.#forms.planOf(entry);
    const write = this.#writes.get(id) ??
      ledger.addStored(plan, { id, sendNow: () => this.#sendNow(id) });
    this.#writes.set(id, write);
    if (write.plan !== plan) ledger.amend(write, plan);
    this.#show(entry);
  }

  #change(old: Entry, entry: Entry): void {
    const { ledger, writes } = this.#writing;
    const write = this.#writes.get(entry.id)!;
    const isAmended = !equal(
      [old.fields, old.target, old.action],
      [entry.fields, entry.target, entry.action],
    );
    if (isAmended) ledger.amend(write, this.#forms.planOf(entry));
    if (!equal(old.signer, entry.signer) || old.isWithdrawn !== entry.isWithdrawn) {
      this.#show(entry);
    }
    // What has held it may show that the cached row is out of date.
    if (entry.hold && !old.hold && entry.method !== "POST") writes.distrust(write.plan);
  }

  #end(entry: Entry, outcome: EntryChange["outcome"], isOwn: boolean): void {
    const { id, effects, files = [], isTried } = entry;
    const { ledger, writes } = this.#writing;
    const write = this.#writes.get(id);
    this.#forms.release(files);
    if (write && outcome !== null) {
      // Parts of a preview may enter the cache, where the URL of a file would be dead.
      if (files.length) ledger.amend(write, plannedOf(entry));
      this.#releaseReloads ??= ledger.holdReloads();
      // The reply is not for whoever is logged in at its URL now.
      const reply = write.state === "hidden" ? undefined : outcome;
      writes.settle(write, { reply, effects, isOwn });
    } else if (write && isTried) {
      // It is discarded, and may have arrived all the same.
      writes.distrust(write.plan);
    }
    this.forget(id);
  }

  /** An entry shows only while the login that it was made in is the one at its URL. */
  #show(entry: Entry): void {
    const write = this.#writes.get(entry.id);
    const isVisible = !entry.isWithdrawn && this.#signers.isPresent(entry);
    if (write) this.#writing.ledger.setVisible(write, isVisible);
  }
}
