// What the server really holds, with every version of each row and who made it.

/** The author of a change that is none of our writes. */
export const OTHER = { tag: "the other editor" };

/** One scalar for each field, or for each member of a JSON value, as in `layout.gap`. */
export function cellsOf(values) {
  const cells = {};
  for (const name in values) {
    const value = values[name];
    if (Array.isArray(value)) cells[name] = value.join();
    else if (!isObject(value)) cells[name] = value;
    else for (const member in value) cells[`${name}.${member}`] = value[member];
  }
  return cells;
}

export const isObject = (value) => typeof value === "object" && value !== null;
export const fieldOf = (cell) => cell.split(".")[0];

/** The version that gave a cell its present value. */
export function lastChangeOf({ versions }, cell) {
  return versions.findLast((it, at) => !at || it.cells[cell] !== versions[at - 1].cells[cell]);
}

export class Database {
  rows = [];
  /** The rows that the reply under way shows. */
  shown = [];
  #world;

  constructor(world) {
    this.#world = world;
  }

  /** The rows that are neither deleted nor trashed. */
  live(table) {
    return this.rows.filter((row) => row.table === table && !row.gone);
  }

  find(table, id) {
    return this.rows.find((row) => row.table === table && `${row.id}` === `${id}`);
  }

  insert(table, values, by) {
    const id = this.rows.filter((row) => row.table === table).length + 1;
    const row = { table, id, name: `${table} ${id}`, versions: [], reads: [], removals: [] };
    this.rows.push(row);
    this.#addVersion(row, values, by);
    if (by !== OTHER) this.#world.onInsert(by, row);
    return row;
  }

  update(row, changes, by) {
    const values = { ...row.values, ...changes };
    if (by !== OTHER) this.#world.onUpdate(by, row, cellsOf(values));
    this.#addVersion(row, values, by);
  }

  /** With `trashed`, the row stays, and has those values. */
  remove(row, by, trashed) {
    if (by !== OTHER && !row.gone) this.#world.onDelete(by, row);
    if (trashed) this.#addVersion(row, { ...row.values, ...trashed }, by);
    row.gone ??= { ...this.#world.moment(), by };
    row.removals.push(this.#world.moment().tick);
    row.isDeleted = !trashed;
  }

  #addVersion(row, values, by) {
    row.values = values;
    row.cells = cellsOf(values);
    row.versions.push({ ...this.#world.moment(), by, values, cells: row.cells });
  }
}
