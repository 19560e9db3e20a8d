// Someone who can see the server, and settles the held writes.
import { cellsOf, fieldOf } from "./database.js";
import { readValues } from "./draw.js";

export const heldWrites = ({ writes }) => writes.filter((it) => it.queued?.state === "held");

export async function settleHeld(world, write) {
  const { queued } = write;
  if (queued?.state !== "held") return;
  const fix = world.app.fixFor?.(queued);
  const choice = choose(world, write, fix);
  world.trace.push(`the person chooses ${choice} for ${write.tag}`);
  if (fix && choice !== "adopt") Object.assign(write.edits, fix.edits);
  write.decisions++;
  const done = DECISIONS[choice](world, write, queued, fix?.fields ?? {});
  write.heldAt = undefined;
  write.decidedAt = world.moment().tick;
  await world.until(done.catch((error) => world.trace.push(`    that fails: ${error.message}`)));
}

/** The more often a write comes back, the firmer the answer. */
function choose({ random }, write, fix) {
  const { reason, error } = write.queued;
  const made = write.made.at(-1);
  if (write.decisions > 3 || write.isDiscarded || reason === "gone") return "discard";
  // The error names a field, and does not say that the rest was saved.
  if (reason === "refused" && fix && !made?.gone) return random(4) ? "retry" : "discard";
  if (made) return made.gone ? "discard" : "adopt";
  if (reason === "refused" && error?.status < 500) return "discard";
  return write.decisions > 1 ? "force" : random.pick(["retry", "retry", "force", "discard"]);
}

const DECISIONS = {
  adopt({ server }, write, queued) {
    write.adopted = write.made.at(-1);
    write.approvals.push({ cells: write.adopted.cells });
    return queued.adopt(server.show(write.adopted));
  },

  retry(world, write, queued, fields) {
    if (write.queued.reason === "changed") approveConflicts(world, write);
    return queued.retry(fields);
  },

  force(world, write, queued, fields) {
    if (write.queued.reason === "changed") approveConflicts(world, write);
    write.forcedAt = world.moment().tick;
    return queued.retry(fields, { force: true });
  },

  discard(_, write, queued) {
    write.isDiscarded = true;
    return queued.discard();
  },
};

/** The person is asked about the fields that are named, with the values that the outbox had read. */
function approveConflicts(world, write) {
  const { fields } = world.tables[write.table];
  const conflicts = Object.entries(write.queued.conflicts ?? {});
  const theirs = Object.fromEntries(conflicts.map(([name, { theirs }]) => [name, theirs]));
  const values = readValues(fields, theirs);
  write.approvals.push({ cells: cellsOf(values), fields: Object.keys(values) });

  const named = conflicts.map(([name]) => fieldOf(name).replace(/_id$/, ""));
  // A conflict in a time of edit is about the whole row.
  const isSpecific = named.length > 0 && named.every((name) => name in fields);
  // Text that was read only as HTML has no base, so the hold of a delete cannot name it.
  if (write.kind === "delete") named.push(...write.rendered ?? []);
  const since = write.decidedAt ?? write.queuedAt;
  const rows = write.rows.length ? write.rows : world.database.live(write.table);
  for (const { tick, cells } of rows.flatMap(({ reads }) => reads)) {
    if (tick < since || tick > write.heldAt) continue;
    write.approvals.push({ cells, fields: isSpecific ? named : undefined });
  }
}
