// Compares what the user meant by each write with what became of it in the database.
import { meaningsOf, stemOf } from "./fields.js";

/**
 * An `item` is a row as the app knows it: its `folder`, the `id` that the app uses, which may be
 * temporary, the values that should be `shown`, and the database's `row` once there is one.
 */
export class Judge {
  /** By tag. */
  writes = new Map();
  /** The writes that have not left the outbox yet, oldest first. */
  open = new Set();
  /** Descriptions, by write, so that each write counts once. */
  wrong = new Map();
  falseHolds = new Map();
  unknown = new Map();
  #tables;

  constructor(tables) {
    this.#tables = tables;
  }

  /** `kind` is "insert", "patch", "form" or "delete", and `typed` has what the user has changed. */
  add(kind, item, typed) {
    const write = {
      tag: `${this.writes.size + 1}`,
      kind,
      item,
      typed,
      /** What the user had before their eyes. */
      base: item.shown,
      /** The second editor's values that a person has agreed to overwrite. */
      approved: {},
      /** What became of each try: a status, "request lost" or "reply lost", and each hold. */
      history: [],
    };
    item.shown = { ...item.shown, ...meant(write) };
    this.writes.set(write.tag, write);
    this.open.add(write);
    return write;
  }

  /** The server has answered a write's request, which went to the row `id` or to its folder. */
  async onAnswer(write, id, status) {
    const { item } = write;
    write.status = status;
    if (id && write.kind !== "insert") {
      if (item.insert) this.checkRealId(item.insert, id);
      // The writes to a row go in order, so the earlier ones have had their chance.
      for (const earlier of this.open) {
        if (earlier === write) break;
        if (earlier.item === item) this.close(earlier);
      }
    }
    const { made, stored } = await this.#tables.look(item.folder, id);
    for (const row of made) this.#onMade(write, row);
    const row = this.#tables.get(item.folder, id);
    if (row) this.#onSaved(write, row, stored);
    const isCleanup = write.kind === "insert" && id && !stored;
    if (status >= 300 || isCleanup) return;
    write.isSaved = true;
    this.#checkArrived(write);
  }

  /** The library takes the row `id` for an insert's result. */
  checkRealId(insert, id) {
    const { item } = insert;
    if (item.row?.id === id) return;
    const row = this.#tables.get(item.folder, id);
    // Where names are unique, the server would have let the user make no other row than this.
    const isOnlyOne = item.folder.isUnique && !item.row && row?.values &&
      !missingFrom(row.values, insert).length;
    if (!isOnlyOne) this.#blame(insert, "adopted", `took row ${id}, which it did not make`);
    item.row = row;
  }

  /** A write has left the outbox. */
  close(write) {
    const wasOpen = this.open.delete(write);
    if (!wasOpen || write.isSaved || write.isSettledByHand) return;
    // An insert that is deleted before it is sent needs no request.
    const isCancelled = !write.item.row && write.item.isDeleted;
    if (!isCancelled) this.#checkArrived(write);
  }

  /** Notes a hold, and gives whether there is a cause for it. */
  checkHold(write, { reason, conflicts = {}, error }) {
    const names = Object.keys(conflicts);
    write.history.push(`held as ${reason}${names.length ? ` in ${names}` : ""}`);
    if (reason === "unknown") {
      this.unknown.set(write, describe(write, write.item.row ? "it arrived" : "it did not arrive"));
      return true;
    }
    const isReal = hasCause(write, reason, names);
    if (!isReal && !this.falseHolds.has(write)) {
      const detail = error?.message ?? JSON.stringify(conflicts).slice(0, 300);
      this.falseHolds.set(write, `${reason}: ${describe(write, detail)}`);
    }
    return isReal;
  }

  #onMade(write, row) {
    const first = write.item.row;
    if (first?.values) this.#blame(write, "doubled", `made rows ${first.id} and ${row.id}`);
    write.item.row = row;
  }

  #onSaved(write, row, stored) {
    const wanted = meant(write);
    // An insert may clear away the half of a row that its refusal has left.
    const mayDelete = write.kind === "delete" || write.kind === "insert";
    for (const [name, before] of Object.entries(row.values ?? {})) {
      const after = stored?.[name];
      if (after === before) continue;
      const change = `${name} went from ${before} to ${after ?? "deleted"}`;
      const wasSeen = before === write.base[name] || before === write.approved[name];
      // A form may send back what it showed.
      const isMeant = stored ? after === (wanted[name] ?? write.base[name]) : mayDelete;
      if (row.lastEditors[name] === "theirs" && !wasSeen) this.#blame(write, "overwritten", change);
      else if (!isMeant) this.#blame(write, "lost", `${change}, which nobody asked for`);
    }
    if (stored && !row.values) this.#blame(write, "overwritten", "it brought a deleted row back");
    // From here on the damage is expected, so that it is not blamed on later writes too.
    this.#tables.change(row, stored, "mine");
  }

  #checkArrived(write) {
    const values = write.item.row?.values;
    if (write.kind === "delete") {
      if (values) this.#blame(write, "lost", "its row is still there");
    } else if (!values) this.#blame(write, "lost", "it has no row");
    else {
      const found = missingFrom(values, write).map((name) => `${name} is ${values[name]}`);
      if (found.length) this.#blame(write, "lost", found.join(", "));
    }
  }

  #blame(write, verdict, detail) {
    if (!this.wrong.has(write)) this.wrong.set(write, `${verdict}: ${describe(write, detail)}`);
  }
}

export function describe({ tag, kind, item, typed, history }, detail) {
  const target = `${item.folder.table} ${item.row?.id ?? "(new)"}`;
  return `write ${tag}, ${kind} of ${target} ${JSON.stringify(typed)} [${
    history.join(", ")
  }]: ${detail}`;
}

function meant({ item, typed }) {
  return meaningsOf(item.folder, typed);
}

function missingFrom(values, write) {
  const wanted = meant(write);
  return Object.keys(wanted).filter((name) => values[name] !== wanted[name]);
}

function hasCause({ kind, item, typed, status }, reason, names) {
  if (reason === "refused") return status >= 400;
  if (item.row?.deletedBy === "theirs" || item.insert?.isDiscarded) return true;
  if (reason === "gone") return false;
  const theirs = [...item.row?.theirEdits ?? []];
  if (kind === "delete") return theirs.length > 0;
  const isNamed = (name) => !names.length || names.map(stemOf).includes(stemOf(name));
  return theirs.some((name) => name in typed && isNamed(name));
}
