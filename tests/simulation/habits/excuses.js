// What no client of an unmodified server can prevent. Nothing else may break a rule.
import { fieldOf, lastChangeOf, OTHER } from "./database.js";

/** Requests take no time, so what is this close belongs to one run of the outbox. */
const ONE_RUN = 1000;

const secondOf = (time) => Math.floor(time / 1000);

const EXCUSES = {
  /** Or between a write whose reply was lost and the next check, restoring the earlier value. */
  "1. an edit between the check and the write"({ write, row, cell, change }) {
    if (!change) return false;
    // The check of a half-saved insert is the first look at its row.
    if (write.kind === "insert" && change.tick < write.firstHeldAt) return true;
    // What arrives in the gap of an earlier write looks like that write's doing.
    const hasInGap = ({ attempts }) =>
      attempts.some(({ tick }) => tick > change.tick && isLastReadBefore(row, tick, change));
    if (write.lineage.some((it) => it !== write && hasInGap(it))) return true;
    const since = write.attempts.at(-1)?.tick ?? write.queuedAt;
    const isCheck = ({ tick, time }) =>
      tick > since && tick < change.tick && Date.now() - time < ONE_RUN;
    // With no cell, the edit gave the key of the row that was checked to another row.
    const checked = cell ? [row] : write.rows;
    return checked.some(({ reads }) => reads.some(isCheck)) ||
      !!cell && write.lineage.some((it) => isRestoredUnnoticed(it, row, cell));
  },

  "2. the new row was deleted before we looked"({ kind, write, row }) {
    const isGoneUnseen = ({ gone }) => gone?.by === OTHER && gone.tick < write.firstHeldAt;
    // A row with the same texts is then taken for what a refused insert has left.
    if (kind === "LOST" && write.kind === "insert") return write.made.some(isGoneUnseen);
    return kind === "DOUBLED" && row.gone?.by === OTHER && wasMadeInDoubt(write, row);
  },

  "3. someone else inserted a twin"({ kind, write, change }, world) {
    return kind === "LOST" && write.kind === "insert" && !change &&
      twinsOf(write, world).length > 0;
  },

  "4. the list hides the new row, and no other that we know"({ kind, write, row }, world) {
    const { server, device, database } = world;
    if (kind !== "DOUBLED" || write.hasClientKey || !server.listHides(row)) return false;
    const known = device.rowsOf(row.table).map(({ id }) => database.find(row.table, id));
    return !known.some((it) => it && it !== row && !it.gone && server.listHides(it));
  },

  "5. what was never read cannot be checked"({ kind, write, row, cell, change }, world) {
    if (kind === "UNDONE") return isFormFromHTTPCache(world, write, row, cell);
    if (kind !== "OVERWRITTEN") return false;
    if (!world.server.canRead(row) || !write.fields.includes(fieldOf(cell))) return true;
    // Source text is unread too, if no time of edit stands in for it or the form had that version.
    return write.lineage.some((it) =>
      isRendered(it, cell) && !(it.modified <= secondOf(change.time)) &&
      (!it.modified || it.seen[cell] === world.server.visibleTextOf(row.cells[cell]))
    );
  },

  "6. an edit in the second of `modified`"({ kind, write, cell, change }) {
    return kind === "OVERWRITTEN" &&
      write.lineage.some((it) => isRendered(it, cell) && it.modified === secondOf(change.time));
  },

  /** Such a row is ruled out as someone else's, or no lost request could ever go again. */
  "7. a key or number of the new row was edited before we looked"({ kind, write, row }, world) {
    if (kind !== "DOUBLED" || write.hasClientKey || !wasMadeInDoubt(write, row)) return false;
    const { fields } = world.tables[row.table];
    const [{ cells: sent }] = row.versions;
    const isNumber = (cell) => fields[fieldOf(cell)]?.isNumber || typeof sent[cell] === "number";
    return row.versions.some(({ by, cells }) =>
      by === OTHER && Object.keys(sent).some((cell) => isNumber(cell) && cells[cell] !== sent[cell])
    );
  },
};

/** The name of the first excuse that covers a fault. */
export function excuseFor(fault, world) {
  return Object.keys(EXCUSES).find((name) => EXCUSES[name](fault, world));
}

/** The other editor's rows that nothing tells from the one that a lost insert would have made. */
export function twinsOf(insert, { database, server, drafts }) {
  const lost = insert.attempts.find(({ isInDoubt }) => isInDoubt);
  if (!lost || insert.hasClientKey || insert.isIdempotent) return [];
  const sent = Object.entries(insert.edits);
  // A file's name is never enough by itself.
  if (sent.every(([cell]) => cell === "file") || server.showsAuthor(insert.table)) return [];
  const isEqual = ({ cells }) =>
    sent.every(([cell, value]) => cells[cell] === (drafts.get(value)?.rows[0]?.id ?? value));
  return database.rows.filter(({ table, versions: [birth], reads }) =>
    table === insert.table && birth.by === OTHER && birth.time > lost.time - ONE_RUN &&
    reads.some(isEqual)
  );
}

/** Whether a row was last read just before a change, and not between that and a later moment. */
function isLastReadBefore({ reads }, moment, change) {
  const last = reads.findLast(({ tick }) => tick < moment);
  return !!last && last.tick < change.tick && change.time - last.time < ONE_RUN;
}

/** Whether the HTTP cache has put into a form the value that a cell had before our own save. */
function isFormFromHTTPCache({ network }, write, row, cell) {
  const save = lastChangeOf(row, cell);
  return write.lineage.some(({ seen, queuedAt }) =>
    seen[cell] !== row.cells[cell] &&
    network.cacheHits.some(({ tick, readAt }) =>
      readAt <= save.time && tick > save.tick && tick < queuedAt
    )
  );
}

function wasMadeInDoubt({ attempts }, { versions: [birth] }) {
  return !!attempts.find(({ tick }) => tick > birth.tick)?.isInDoubt;
}

function isRestoredUnnoticed(write, row, cell) {
  const change = lastChangeOf(row, cell);
  return row.versions.some(({ by, tick }, at) =>
    by === write && at > 0 && tick < change.tick &&
    write.attempts.find((it) => it.tick > tick)?.isInDoubt &&
    [row.versions[at - 1].cells[cell], write.seen[cell]].includes(row.cells[cell])
  );
}

function isRendered(write, cell) {
  return !!write.rendered?.includes(cell);
}
