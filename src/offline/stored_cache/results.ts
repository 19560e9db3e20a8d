import { isRow, type Row } from "../../base/mod.ts";
import type { Query } from "../../cache/mod.ts";
import type { PlannedWrite } from "../../ledger/mod.ts";
import { prefixOf } from "../storage/keys.ts";
import { jsonWithoutPasswords } from "../storage/passwords.ts";
import { deletionsOf } from "../storage/store.ts";
import type { UserContext } from "../user_context.ts";
import { hasToken } from "../users/base_login.ts";

/** What a confirmed write has done. */
interface Result {
  id: string;
  order: number;
  write: PlannedWrite;
  reply: Row;
  time?: number;
}

const NO_EFFECTS = { scopes: [], includesOwners: false };

/**
 * The replies of queued writes that the stored cache does not have yet. Each is stored in the very
 * step in which its write leaves the outbox, so a page may be left at any moment.
 */
export class StoredResults {
  readonly #context: UserContext;
  readonly #prefix: string;
  readonly #include: (url: string) => boolean;
  readonly #onStored: () => void;
  readonly #keys = new Set<string>();

  constructor(context: UserContext, include: (url: string) => boolean, onStored: () => void) {
    this.#context = context;
    this.#prefix = prefixOf(context.baseURL, "result", context.user);
    this.#include = include;
    this.#onStored = onStored;
  }

  /** What to store with the step that confirms a write. Nothing if no stored query would change. */
  entriesOf(result: Result): [key: string, text: string][] {
    const { host, login } = this.#context;
    const { folder, key } = result.write;
    const { index } = host.cache;
    const queries = [...index.lists(folder), ...index.holders(folder, key)];
    if (!login.isOpen || !queries.some(({ spec }) => this.#include(spec.url))) return [];
    const text = jsonWithoutPasswords({ ...result, time: Date.now() });
    return hasToken(host, [text]) ? [] : [[this.#prefix + result.id, text]];
  }

  /** Such entries are in the store, and their writes are in the cache. */
  noteStored(keys: Iterable<string>): void {
    for (const key of keys) this.#keys.add(key);
    if (this.#keys.size) this.#onStored();
  }

  /** Another tab has ended the writes of these ids. */
  noteOthers(ids: string[]): void {
    if (ids.length) this.noteStored(ids.map((id) => this.#prefix + id));
  }

  /** The keys of the results that are needless once the cache is stored as it is now. */
  get keys(): string[] {
    return [...this.#keys];
  }

  async delete(keys: string[]): Promise<void> {
    if (keys.length) await this.#context.store.write(deletionsOf(keys));
    for (const key of keys) this.#keys.delete(key);
  }

  read(): Promise<Map<string, string>> {
    return this.#context.store.read(this.#prefix);
  }

  /** Brings what a page has left behind into the restored cache. */
  replay(stored: Map<string, string>): void {
    const results = [...stored.values()].flatMap(parse);
    for (const result of results.sort((a, b) => a.order - b.order)) this.#record(result);
    this.#context.host.cache.flush();
    this.noteStored(stored.keys());
  }

  #record({ id, write, reply, time = 0 }: Result): void {
    const { cache, writing } = this.#context.host;
    const key = write.key ?? cache.keys.keyOf(reply, write.folder);
    const isNewer = (query: Query): boolean => !query.isFromStore || query.time > time;
    if (!writing || cache.index.holders(write.folder, key).some(isNewer)) return;
    const pending = writing.ledger.addStored(write, { id, sendNow: () => Promise.resolve() });
    writing.ledger.setVisible(pending, true);
    writing.writes.settle(pending, { reply, effects: NO_EFFECTS, isOwn: false });
  }
}

/** A damaged one leaves the cache a little older, and no more. */
function parse(text: string): Result[] {
  try {
    const result = JSON.parse(text);
    return isRow(result.write) && isRow(result.reply) ? [result] : [];
  } catch {
    return [];
  }
}
