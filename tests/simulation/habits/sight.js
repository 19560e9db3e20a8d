// What the user knew of a row when they wrote to it.
import { fieldOf, lastChangeOf, OTHER } from "./database.js";
import { twinsOf } from "./excuses.js";

/** Whether a value of the user's is the stored one. A temporary id is that of its row. */
export function isSame(world, typed, stored) {
  const insert = world.drafts.get(typed);
  if (!insert) return typed === stored;
  return [...insert.rows, ...twinsOf(insert, world)].some(({ id }) => id === stored);
}

/** The other editor's change that gave a cell its value, unless the user knew that value. */
export function unseenChangeOf(world, write, row, cell) {
  const change = lastChangeOf(row, cell);
  if (change.by !== OTHER || change === row.versions[0]) return;
  const value = row.cells[cell];
  // The rest of a half-saved insert expects its row as that was made.
  if (write.kind === "insert" && value === row.versions[0].cells[cell]) return;
  const isApproved = ({ cells, fields }) =>
    cells[cell] === value && (!fields || fields.includes(fieldOf(cell)));
  // Once a write has set the cell, a return to the value that its form showed is news.
  const hasSet = (it) =>
    cell in it.edits && row.versions.some(({ by, tick }) => by === it && tick < change.tick);
  const knew = (it) =>
    it.approvals.some(isApproved) || it.form && !hasSet(it) && isSame(world, it.seen[cell], value);
  // The other editor may have been first with a value that the user has typed too.
  const typed = (it) => it !== write && cell in it.edits && isSame(world, it.edits[cell], value);
  const isDeliberate = write.kind === "delete" || cell in write.edits;
  return write.lineage.some((it) => knew(it) || isDeliberate && typed(it)) ? undefined : change;
}
