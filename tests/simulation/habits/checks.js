// The rules. Each fault begins with its kind, and hands its facts to the excuses.
import { fieldOf, lastChangeOf, OTHER } from "./database.js";
import { twinsOf } from "./excuses.js";
import { isSame, unseenChangeOf } from "./sight.js";

const show = (value) => JSON.stringify(value) ?? "nothing";

export function checkInsert(world, write, row) {
  // The outbox may take back what a refused insert has left behind.
  const first = write.made.findLast(({ gone }) => gone?.by !== write);
  write.made.push(row);
  if (!first) return;
  world.fail("DOUBLED", `${write.tag} makes ${row.name} after ${first.name}`, {
    write,
    row: first,
  });
}

/** `cells` are those that the row is about to have. */
export function checkUpdate(world, write, row, cells) {
  if (!checkTarget(world, write, row)) return;
  for (const cell in { ...row.cells, ...cells }) {
    if (cells[cell] === row.cells[cell]) continue;
    const text = `${write.tag} turns ${cell} of ${row.name} from ${show(row.cells[cell])} ` +
      `to ${show(cells[cell])}`;
    const { by } = lastChangeOf(row, cell);
    const isMeant = cell in write.edits;
    const isOurEdit = by !== OTHER && by !== write && cell in by.edits && !by.isDiscarded;
    const change = unseenChangeOf(world, write, row, cell);
    const isOvertaken = by.target === write.target && by.queuedAt > write.queuedAt;
    // A form may carry the edit of a write in between, even one that is then discarded.
    const carries = (it) => it.queuedAt > by.queuedAt && cell in it.edits;
    // The person was shown this value as a conflict, and chose to overwrite it.
    const isApproved = write.forcedAt ||
      write.approvals.some((it) =>
        it.cells[cell] === row.cells[cell] && it.fields?.includes(fieldOf(cell))
      );
    if (isOurEdit && !isApproved && (isOvertaken || !isMeant && !write.lineage.some(carries))) {
      world.fail("UNDONE", `${text}, which ${by.tag} had set`, { write, row, cell });
    } else if (change) {
      if (!write.forcedAt) world.fail("OVERWRITTEN", text, { write, row, cell, change });
    } else if (!isMeant && !isSame(world, write.seen[cell], cells[cell])) {
      world.fail("OVERWRITTEN", `${text}, which nobody has typed`);
    }
  }
}

export function checkDelete(world, write, row) {
  if (!checkTarget(world, write, row) || write.forcedAt || write.kind === "insert") return;
  for (const cell in row.cells) {
    const change = unseenChangeOf(world, write, row, cell);
    if (!change) continue;
    const text = `${write.tag} deletes ${row.name}, whose ${cell} is now ${show(row.cells[cell])}`;
    world.fail("OVERWRITTEN", text, { write, row, cell, change });
  }
}

export function checkHold(world, write, reason) {
  if (reason === "unknown" && write.hasClientKey) {
    world.fail("UNKNOWN", `${write.tag} is held although it has a clientKey`);
  }
  const isUnsent = write.forcedAt && !write.attempts.some(({ tick }) => tick > write.forcedAt);
  if (isUnsent && (reason === "changed" || reason === "unknown")) {
    world.fail("HELD FOR GOOD", `${write.tag} is forced, and held as ${reason} without being sent`);
  }
}

/** For a write that has left the outbox. */
export function checkNotLost(world, write) {
  const isForcedThrough = write.attempts.some((it) => it.arrives && it.tick > write.forcedAt);
  if (write.isDiscarded || write.adopted || write.hasStrayed || isForcedThrough) return;
  const rows = ownRowsOf(world, write);
  // A later write may have brought it back from the trash.
  const isGoneInTime = ({ gone, removals }) =>
    gone?.tick < write.leftAt || removals.some((it) => it > write.queuedAt && it < write.leftAt);
  const isDone = write.kind === "delete"
    ? !write.rows.length || rows.slice(write.rows.length - 1).some(isGoneInTime)
    : rows.some((row) => hasReached(world, write, row));
  if (isDone || isCancelled(world, write)) return;
  world.fail("LOST", `the ${write.kind} ${write.tag} has left with no effect`, { write });
}

/** Says whether the row is the write's own. */
function checkTarget(world, write, row) {
  if (ownRowsOf(world, write).includes(row)) return true;
  write.hasStrayed = true;
  if (write.forcedAt) return false;
  const text = `${write.tag} goes to ${row.name}, which is not its row`;
  world.fail("LOST", text, { write, row, change: row.versions.at(-1) });
  return false;
}

/** If an insert may take a twin for its row, the writes that follow it go there. */
function ownRowsOf(world, write) {
  const { insert, rows } = write;
  return insert && insert !== write ? [...rows, ...twinsOf(insert, world)] : rows;
}

/** Whether each edit was in the row at some time between the write's turn and its leaving. */
function hasReached(world, write, { versions }) {
  const past = versions.filter(({ tick }) => tick < write.leftAt);
  const turn = past.findLastIndex(({ tick, by }) =>
    tick < write.queuedAt || by.queuedAt < write.queuedAt
  );
  const since = past.slice(Math.max(turn, 0));
  return Object.entries(write.edits).every(([cell, value]) =>
    since.some(({ cells }) => isSame(world, value, cells[cell]))
  );
}

/** The user's own delete makes the earlier writes to its row needless. */
function isCancelled({ writes }, write) {
  return write.kind !== "delete" && write.rows.every(({ gone }) => gone) &&
    writes.some((it) =>
      it.kind === "delete" && it.isAccepted && it.queuedAt < write.leftAt && it.sharesRowWith(write)
    );
}
