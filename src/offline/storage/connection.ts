import { abortError, ignore } from "../../http/mod.ts";

const DATABASE = "abeyance";
const STORE = "entries";

/** Makes the requests of one transaction. */
export type Start<Value> = (store: IDBObjectStore, resolve: (value: Value) => void) => void;

/** One connection to IndexedDB, and its transactions. */
export class Connection {
  /** Why it was given up. It then begins no transaction. */
  end: "silence" | "freeze" | undefined;
  readonly #database = openDatabase();
  readonly #running = new Set<IDBTransaction>();

  /** Rejects if the transaction aborts before `start` has called `resolve`. */
  async transact<Value>(mode: IDBTransactionMode, start: Start<Value>): Promise<Value> {
    const database = await this.#database;
    if (this.end) throw abortError("the connection has been replaced");
    const transaction = database.transaction(STORE, mode, { durability: "strict" });
    this.#running.add(transaction);
    return new Promise<Value>((resolve, reject) => {
      transaction.onabort = () => reject(transaction.error ?? abortError("it has aborted"));
      start(transaction.objectStore(STORE), resolve);
    }).finally(() => this.#running.delete(transaction));
  }

  close(): void {
    this.#database.then((database) => database.close()).catch(ignore);
  }

  /** Aborts its transactions, which would block those of every other connection. */
  abandon(end: Connection["end"]): void {
    this.end = end;
    for (const transaction of this.#running) {
      try {
        transaction.abort();
      } catch {
        // It is committing, or over.
      }
    }
    this.close();
  }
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
