// Draws the habits of a seed, and the values that people type.
import { isObject } from "./database.js";

/** Picks one of each habit's choices. A number `n` stands for true in one seed of `n`. */
export function drawHabits(random, choices) {
  const draw = (it) => Array.isArray(it) ? random.pick(it) : !random(it);
  return Object.fromEntries(Object.entries(choices).map(([name, it]) => [name, draw(it)]));
}

/**
 * A field has `values` to choose from, or for a JSON value `members`. `save` gives what the server
 * stores for a value, and `read` takes that from a row as an app sees it.
 */
export function drawValue(world, field) {
  const { random, habits } = world;
  if (field.members) {
    const members = Object.entries(field.members).map(([name, all]) => [name, random.pick(all)]);
    return Object.fromEntries(members.filter(([, value]) => value !== undefined));
  }
  const value = random.pick(field.values);
  return field.isText && !habits.repeats ? `${world.moment().tick} ${value}` : value;
}

export function drawValues(world, fields) {
  const drawn = Object.entries(fields).map(([name, field]) => [name, drawValue(world, field)]);
  return Object.fromEntries(drawn);
}

/** A JSON value has one member set or added, and keeps the others. */
export function drawEdit(world, field, present) {
  if (!field.members || !isObject(present)) return drawValue(world, field);
  const name = world.random.pick(Object.keys(field.members));
  const value = world.random.pick(field.members[name].filter((it) => it !== undefined));
  return { ...present, [name]: value };
}

/** The values as the server would store them. */
export function asSaved(fields, values) {
  const saved = {};
  for (const name in values) saved[name] = fields[name]?.save?.(values[name]) ?? values[name];
  return saved;
}

/** The fields that a row shows, in the form in which they are written. */
export function readValues(fields, row) {
  const values = {};
  for (const name in fields) {
    const value = fields[name].read ? fields[name].read(row) : row[name];
    if (value !== undefined) values[name] = value;
  }
  return values;
}

export const FILE_NAMES = ["image.jpg", "image.jpg", "scan.png"];

/** A real file is read in a task of its own, which would make the order of events a matter of luck. */
export class InstantFile extends File {
  constructor(name) {
    super(["x"], name, { type: name.endsWith("png") ? "image/png" : "image/jpeg" });
  }

  arrayBuffer() {
    return Promise.resolve(Uint8Array.of(120).buffer);
  }
}

/** Both servers rename a file whose name is taken. */
export function storedNameOf(database, row, separator) {
  const { file } = row.values;
  const isTaken = database.rows.some((it) => it.id < row.id && it.values.file === file);
  return isTaken ? file.replace(".", `${separator}${row.id}.`) : file;
}
