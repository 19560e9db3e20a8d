import type { OfflineStorage } from "./options.ts";

const DATABASE = "abeyance";
const STORE = "entries";

export function indexedDBStorage(): OfflineStorage {
  let connection: Promise<IDBDatabase> | undefined;

  const connect = (): Promise<IDBDatabase> =>
    connection = new Promise((resolve, reject) => {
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

  /** `start` makes the requests, and gives what reads their result. */
  async function transact<Value>(
    mode: IDBTransactionMode,
    start: (store: IDBObjectStore) => () => Value,
  ): Promise<Value> {
    const begin = (database: IDBDatabase): IDBTransaction =>
      database.transaction(STORE, mode, { durability: "strict" });
    // A browser may close a connection at any time.
    const transaction = await (connection ?? connect()).then(begin)
      .catch(() => connect().then(begin));
    return new Promise((resolve, reject) => {
      const result = start(transaction.objectStore(STORE));
      // Over quota, a put succeeds and its transaction then aborts.
      transaction.oncomplete = () => resolve(result());
      transaction.onabort = () => reject(transaction.error);
    });
  }

  return {
    read: (prefix) =>
      transact("readonly", (store) => {
        const range = IDBKeyRange.bound(prefix, `${prefix}\uffff`);
        const keys = store.getAllKeys(range);
        let values: IDBRequest[];
        // In Chromium, getAll() takes twice as long over a large cache.
        keys.onsuccess = () => values = keys.result.map((key) => store.get(key));
        return () => values.map(({ result }, at) => [keys.result[at] as string, result] as const);
      }),
    write: (changes, expected) =>
      transact("readwrite", (store) => {
        const checks = [...expected].map(([key, value]) => ({ request: store.get(key), value }));
        const holds = (): boolean => checks.every(({ request, value }) => request.result === value);
        // Requests succeed in order, so this one comes after the checks.
        store.get("").onsuccess = () => {
          for (const [key, value] of holds() ? changes : []) {
            if (value === undefined) store.delete(key);
            else store.put(value, key);
          }
        };
        return holds;
      }),
  };
}
