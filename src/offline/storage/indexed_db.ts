import type { Adapter, Visit } from "./adapter.ts";

const DATABASE = "abeyance";
const STORE = "entries";
/** One `getAll` of a large cache takes twice as long in Chromium, and a `get` of each key longer. */
const MAX_REQUESTS = 100;

export function indexedDBAdapter(): Adapter {
  let connection: Promise<IDBDatabase> | undefined;

  function connect(): Promise<IDBDatabase> {
    connection = openDatabase();
    return connection;
  }

  /** Rejects if the transaction aborts before `start` has called `resolve`. */
  async function transact<Value>(
    mode: IDBTransactionMode,
    start: (store: IDBObjectStore, resolve: (value: Value) => void) => void,
  ): Promise<Value> {
    const begin = (database: IDBDatabase): IDBTransaction =>
      database.transaction(STORE, mode, { durability: "strict" });
    // A browser may close a connection at any time.
    const transaction = await (connection ?? connect()).then(begin)
      .catch(() => connect().then(begin));
    return new Promise((resolve, reject) => {
      transaction.onabort = () => reject(transaction.error);
      start(transaction.objectStore(STORE), resolve);
    });
  }

  return {
    scan: (prefix, visit) =>
      transact<void>("readonly", (store, resolve) => {
        const request = store.getAllKeys(IDBKeyRange.bound(prefix, `${prefix}\uffff`));
        request.onsuccess = () => readValues(store, request.result as string[], visit, resolve);
      }),
    write: (changes, expected) =>
      transact("readwrite", (store, resolve) => {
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
      }),
  };
}

function openDatabase(): Promise<IDBDatabase> {
  return new Promise((resolve, reject) => {
    const request = indexedDB.open(DATABASE);
    request.onupgradeneeded = () => request.result.createObjectStore(STORE);
    request.onerror = () => reject(request.error);
    request.onsuccess = () => {
      const database = request.result;
      // An open connection would block a tab that deletes or upgrades the database.
      database.onversionchange = () => database.close();
      resolve(database);
    };
  });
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
