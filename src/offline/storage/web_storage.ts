import type { OfflineStorage } from "../options.ts";

/** For `localStorage` and its like. A write is atomic within one process, as it never yields. */
export function webStorage(storage: Storage): OfflineStorage {
  const get = (key: string): string | undefined => storage.getItem(key) ?? undefined;
  const set = (key: string, value: string | undefined): void => {
    if (value === undefined) storage.removeItem(key);
    else storage.setItem(key, value);
  };

  return {
    read(prefix): [string, string][] {
      // key() takes longer with each index in Deno, but an imitation may have nothing else.
      const own = Object.keys(storage);
      const keys = own.length === storage.length && storage.key(0) === own[0]
        ? own
        : Array.from({ length: storage.length }, (_, at) => `${storage.key(at)}`);
      return keys.filter((key) => key.startsWith(prefix)).map((key) => [key, get(key)!]);
    },
    write(changes, expected): boolean {
      if ([...expected].some(([key, value]) => get(key) !== value)) return false;
      const undo: [string, string | undefined][] = [];
      try {
        for (const [key, value] of changes) {
          undo.push([key, get(key)]);
          set(key, value);
        }
      } catch (error) {
        for (const [key, value] of undo.reverse()) if (get(key) !== value) set(key, value);
        throw error;
      }
      return true;
    },
  };
}
