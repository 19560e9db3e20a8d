// Says which writes have to be over before another may go.
import type { PendingFolder } from "./pending_folder.ts";
import type { PendingRow } from "./pending_row.ts";
import type { PendingWrite } from "./pending_write.ts";

/**
 * The nearest write that goes before one, if there is any: to its row, or to another row under a key
 * that it has or asks for. The outbox orders its own writes, so those wait only for the others.
 */
export function writeBefore(
  write: PendingWrite,
  row: PendingRow,
  folder: PendingFolder,
): PendingWrite | undefined {
  const { key, alias, newKey, chosenKey } = write.plan;
  const counts = (other: PendingWrite): boolean =>
    // A hidden one waits for another login to return.
    !other.queue || !write.queue && other.state !== "hidden";
  const own = lastBefore(row.writes, row.writes.indexOf(write), counts);
  if (own) return own;
  for (const name of [key, alias, newKey, chosenKey]) {
    for (const { writes } of folder.named(name).filter((other) => other !== row)) {
      const found = lastBefore(writes, writes.length, (it) => it.order < write.order && counts(it));
      if (found) return found;
    }
  }
}

/** Resolves when a write is over. A queued one is sent now, and this rejects if it cannot go. */
export async function waitFor(write: PendingWrite): Promise<void> {
  await write.queue?.sendNow();
  await write.done;
}

function lastBefore(
  writes: readonly PendingWrite[],
  end: number,
  counts: (write: PendingWrite) => boolean,
): PendingWrite | undefined {
  for (let at = end - 1; at >= 0; at--) if (counts(writes[at]!)) return writes[at];
}
