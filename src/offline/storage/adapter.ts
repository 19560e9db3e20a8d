import type { OfflineStorage } from "../options.ts";

export type Visit = (key: string, text: string) => void;

/** An `OfflineStorage` that hands over each entry as it arrives, while it reads the next. */
export interface Adapter extends Pick<OfflineStorage, "write"> {
  scan(prefix: string, visit: Visit): Promise<void>;
}

export function adapterOf(storage: OfflineStorage): Adapter {
  return {
    async scan(prefix, visit): Promise<void> {
      for (const [key, text] of await storage.read(prefix)) visit(key, text);
    },
    write: (changes, expected) => storage.write(changes, expected),
  };
}
