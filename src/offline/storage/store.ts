import { asRow, badArgument, namedError } from "../../base/mod.ts";
import type { Cancellation } from "../../http/mod.ts";
import type { OfflineOptions, StoredValues } from "../options.ts";
import { type Adapter, adapterOf } from "./adapter.ts";
import { IndexedDBAdapter } from "./indexed_db.ts";
import { within } from "./time_limit.ts";
import { webStorage } from "./web_storage.ts";

/** Milliseconds within which a store has to answer, beside those for the size of a write. */
const TIME_LIMIT = 4000;
const GRACE = 200;
const CHARACTERS_PER_MILLISECOND = 1000;

/** An `OfflineStorage` whose calls always end, and fail with a message that says why. */
export interface Store {
  read(prefix: string): Promise<Map<string, string>>;
  /** Reads entries that may be many, and converts each as it arrives. `convert` must not throw. */
  scan<Value>(
    prefix: string,
    convert: (text: string, key: string) => Value,
    timeLimit: number,
  ): Promise<Map<string, Value>>;
  /** One that `isRepeatable` may be finished by the next page, if this one is left first. */
  write(changes: StoredValues, expected?: StoredValues, isRepeatable?: boolean): Promise<boolean>;
  /** Deletes the entries whose keys begin so. */
  remove(prefix: string): Promise<unknown>;
}

export function checkStorage(given: unknown): void {
  if (given != null && !("getItem" in asRow(given) || "read" in asRow(given))) {
    throw badArgument("storage", given, "a Storage, or an object with read and write");
  }
}

export function openStore(given: OfflineOptions["storage"], lifetime: Cancellation): Store {
  let opened: Adapter | undefined;
  let timedOutAt: number | undefined;
  /** The connection was replaced for its silence, and the new one has not answered yet. */
  let hasJustReconnected = false;

  async function use<Value>(
    action: string,
    timeLimit: number,
    task: (adapter: Adapter) => Value | Promise<Value>,
  ): Promise<Value> {
    try {
      // Or each call in a row would wait for the whole limit.
      if (timedOutAt === undefined || Math.abs(Date.now() - timedOutAt) > TIME_LIMIT) {
        // A browser that forbids storage throws as soon as it is named.
        opened ??= chooseAdapter(given, lifetime);
        const call = Promise.resolve(task(opened));
        // A tab that was frozen gets its timers before its answers.
        const answer = await within(timeLimit, call) ?? await within(GRACE, call);
        const mayRetryAtOnce = answer === undefined && !hasJustReconnected && !!opened.reconnect;
        hasJustReconnected = answer === undefined;
        if (answer !== undefined) return answer;
        opened.reconnect?.();
        if (!mayRetryAtOnce) timedOutAt = Date.now();
      }
      throw namedError("it does not answer", "TimeoutError");
    } catch (cause) {
      // It keeps the name of its cause, such as `QuotaExceededError`.
      const { name = "Error", message = cause } = asRow(cause);
      const error = new Error(`Cannot ${action} the offline store: ${message || name}`, { cause });
      throw Object.assign(error, { name });
    }
  }

  const store: Store = {
    read: (prefix) => store.scan(prefix, (text) => text, TIME_LIMIT),
    scan: (prefix, convert, timeLimit) =>
      use("read", timeLimit, async (adapter) => {
        const entries = new Map();
        await adapter.scan(prefix, (key, text) => entries.set(key, convert(text, key)));
        return entries;
      }),
    write(changes, expected = new Map(), isRepeatable): Promise<boolean> {
      let size = 0;
      for (const value of changes.values()) size += value?.length ?? 0;
      const timeLimit = TIME_LIMIT + Math.floor(size / CHARACTERS_PER_MILLISECOND);
      return use(
        "write to",
        timeLimit,
        async (adapter) => await adapter.write(changes, expected, isRepeatable) !== false,
      );
    },
    remove: async (prefix) => store.write(deletionsOf((await store.read(prefix)).keys())),
  };
  return store;
}

export function deletionsOf(keys: Iterable<string>): Map<string, string | undefined> {
  return new Map([...keys].map((key) => [key, undefined]));
}

function chooseAdapter(given: OfflineOptions["storage"], lifetime: Cancellation): Adapter {
  if (!given && globalThis.indexedDB) return new IndexedDBAdapter(lifetime);
  const storage = given ?? globalThis.localStorage;
  if (!storage) throw new TypeError("there is no IndexedDB or localStorage, so set storage");
  return adapterOf("getItem" in storage ? webStorage(storage) : storage);
}
