import type { OfflineStorage, StoredValues } from "../options.ts";

export type Visit = (key: string, text: string) => void;

/** An `OfflineStorage` that hands over each entry as it arrives, while it reads the next. */
export interface Adapter {
  /** One that `isRepeatable` may be finished by the next page, if this one is left first. */
  write(
    changes: StoredValues,
    expected: StoredValues,
    isRepeatable?: boolean,
  ): boolean | Promise<boolean>;
  scan(prefix: string, visit: Visit): Promise<void>;
  /** Gives up its connection, which has gone silent, so that the next call makes another. */
  reconnect?(): void;
}

export function adapterOf(storage: OfflineStorage): Adapter {
  return {
    async scan(prefix, visit): Promise<void> {
      for (const [key, text] of await storage.read(prefix)) visit(key, text);
    },
    write: (changes, expected) => storage.write(changes, expected),
  };
}
