import { asRow, type Deferred, deferred, onPageEvents, onPageRestore } from "../../base/mod.ts";
import { type Cancellation, ignore } from "../../http/mod.ts";
import type { StoredValues } from "../options.ts";
import type { Adapter, Visit } from "./adapter.ts";
import { Connection, type Start } from "./connection.ts";
import { handOn, type StoreWrite, takeHandedOn } from "./unfinished_writes.ts";

/** One `getAll` of a large cache takes twice as long in Chromium, and a `get` of each key longer. */
const MAX_REQUESTS = 100;

/** Keeps texts in IndexedDB, through connections that are lost and pages that are left. */
export class IndexedDBAdapter implements Adapter {
  #connection: Connection | undefined;
  /** Set while the page is in the back/forward cache. */
  #thaw: Deferred | undefined;
  #isLeft = false;
  /** The writes under way that the next page may finish. */
  readonly #repeatable = new Set<StoreWrite>();

  constructor(lifetime: Cancellation) {
    lifetime.onCancel(onPageEvents(["pagehide"], (event) => this.#leave(!!asRow(event).persisted)));
    lifetime.onCancel(onPageRestore(() => this.#return()));
  }

  scan(prefix: string, visit: Visit): Promise<void> {
    return this.#transact<void>("readonly", (store, resolve) => {
      const request = store.getAllKeys(IDBKeyRange.bound(prefix, `${prefix}\uffff`));
      request.onsuccess = () => readValues(store, request.result as string[], visit, resolve);
    });
  }

  write(changes: StoredValues, expected: StoredValues, isRepeatable = false): Promise<boolean> {
    const write: StoreWrite = [changes, expected];
    if (isRepeatable && this.#isLeft) handOn(write);
    if (isRepeatable) this.#repeatable.add(write);
    return this.#transact("readwrite", writing(write)).finally(() =>
      this.#repeatable.delete(write)
    );
  }

  reconnect(end: Connection["end"] = "silence"): void {
    this.#connection?.abandon(end);
    this.#connection = undefined;
  }

  #leave(isFrozen: boolean): void {
    this.#isLeft = true;
    this.#repeatable.forEach(handOn);
    if (!isFrozen) return;
    // In WebKit, the transactions of a frozen page neither end nor let others begin.
    this.#thaw = deferred();
    this.reconnect("freeze");
  }

  #return(): void {
    this.#isLeft = false;
    this.#thaw?.resolve();
    this.#thaw = undefined;
  }

  async #transact<Value>(mode: IDBTransactionMode, start: Start<Value>): Promise<Value> {
    for (let isFirst = true;; isFirst = false) {
      if (this.#thaw) await this.#thaw.promise;
      this.#connection ??= this.#connect();
      const used = this.#connection;
      try {
        return await used.transact(mode, start);
      } catch (error) {
        // A browser may lose a connection at any time. What has aborted has changed nothing.
        if (asRow(error).name === "QuotaExceededError" || used.end === "silence") throw error;
        used.close();
        if (this.#connection === used) this.#connection = undefined;
        if (!isFirst && used.end !== "freeze") throw error;
      }
    }
  }

  #connect(): Connection {
    const connection = new Connection();
    for (const write of this.#isLeft ? [] : takeHandedOn()) {
      connection.transact("readwrite", writing(write)).catch(ignore);
    }
    return connection;
  }
}

function writing([changes, expected]: StoreWrite): Start<boolean> {
  return (store, resolve) => {
    const checks = [...expected].map(([key, value]) => ({ request: store.get(key), value }));
    const holds = (): boolean => checks.every(({ request, value }) => request.result === value);
    // Requests succeed in order, so this one comes after the checks.
    store.get("").onsuccess = () => {
      for (const [key, value] of holds() ? changes : []) {
        if (value === undefined) store.delete(key);
        else store.put(value, key);
      }
    };
    // Over quota, a put succeeds and its transaction then aborts.
    store.transaction.oncomplete = () => resolve(holds());
  };
}

/** Reads the values of neighbouring keys, in batches. */
function readValues(store: IDBObjectStore, keys: string[], visit: Visit, onEnd: () => void): void {
  const size = Math.ceil(keys.length / MAX_REQUESTS);
  if (!size) return onEnd();
  for (let start = 0; start < keys.length; start += size) {
    const batch = keys.slice(start, start + size);
    const isSingle = batch.length === 1;
    const request = isSingle
      ? store.get(batch[0]!)
      : store.getAll(IDBKeyRange.bound(batch[0], batch.at(-1)));
    request.onsuccess = () => {
      // The request outlives this call. Emptying its result lets the texts be collected young.
      const texts: string[] = isSingle ? [request.result] : request.result.splice(0);
      batch.forEach((key, at) => visit(key, texts[at]!));
      if (start + size >= keys.length) onEnd();
    };
  }
}
