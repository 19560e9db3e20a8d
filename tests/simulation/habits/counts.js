// What a run costs the user and the server, beside what it may not do at all.
import { fieldOf } from "./database.js";
import { unseenChangeOf } from "./sight.js";

export function emptyCounts() {
  return {
    writes: 0,
    /** Queued calls that rejected, and so are not among the writes. */
    rejected: 0,
    holds: 0,
    /** Held as `changed` or `gone`, with no real conflict. */
    needlessHolds: 0,
    /** Requests of writes that were lost, had their reply lost, or got a 5xx. */
    losses: 0,
    /** Holds as `unknown` that followed such a loss, and not just a try with no network. */
    unknownAfterLoss: 0,
    unknown: 0,
    /** All that were made with a network, those of watchers included. */
    requests: 0,
    /** By the name of the excuse. */
    excused: {},
  };
}

export function addCounts(total, counts) {
  for (const [name, count] of Object.entries(counts)) {
    if (typeof count === "object") addCounts(total[name], count);
    else total[name] = (total[name] ?? 0) + count;
  }
  return total;
}

export function countHold(world, write, reason) {
  const { counts } = world;
  counts.holds++;
  if (reason === "unknown") {
    counts.unknown++;
    if (write.attempts.some(({ isLoss }) => isLoss)) counts.unknownAfterLoss++;
  }
  if ((reason === "changed" || reason === "gone") && !hasConflict(world, write)) {
    counts.needlessHolds++;
  }
}

function hasConflict(world, write) {
  const row = write.rows.at(-1);
  const lacksParent = Object.values(write.edits).some((it) => world.drafts.get(it)?.isDiscarded);
  if (!row || lacksParent || write.insert?.isDiscarded) return true;
  if (row.gone) return write.kind !== "delete";
  const { fields } = world.tables[write.table];
  // A JSON value that is replaced whole takes the other members along.
  const isWritten = (cell) =>
    Object.keys(write.edits).some((it) =>
      it === cell || fieldOf(it) === fieldOf(cell) && !fields[fieldOf(it)].isMerged
    );
  return Object.keys({ ...row.cells, ...write.seen }).some((cell) =>
    (write.kind === "delete" || isWritten(cell) && write.edits[cell] !== row.cells[cell]) &&
    unseenChangeOf(world, write, row, cell)
  );
}
