// A second editor, who tends to work on the same rows and to type the same values.
import { fieldOf, OTHER } from "./database.js";
import { asSaved, drawEdit, drawValues, FILE_NAMES } from "./draw.js";

export function editAsOther(world) {
  const { random, database, tables, server, trace, habits } = world;
  const ours = random(3) ? random.pick(world.writes.filter((it) => !it.leftAt)) : undefined;
  const table = tables[ours?.table] ?? random.pick(Object.values(tables));
  const row = ours?.rows.find(({ gone }) => !gone) ?? random.pick(database.live(table.name));
  const roll = random(10);
  if (!row || roll < (ours?.typed && !ours.made.length ? 7 : 2)) {
    insertAsOther(world, table, habits.repeats && random(2) ? ours?.typed : undefined);
  } else if (roll < 9) {
    const edited = Object.keys(ours?.edits ?? {}).map(fieldOf);
    const names = Object.keys(table.fields);
    const name = random(2) && edited.find((it) => names.includes(it)) || random.pick(names);
    // Taking the last change back is the hardest edit to notice.
    const earlier = random(5) ? undefined : row.versions.at(-2)?.values[name];
    const value = earlier ?? drawEdit(world, table.fields[name], row.values[name]);
    server.save(row, withRealIds(world, asSaved(table.fields, { [name]: value })), OTHER);
    trace.push(`someone sets ${name} of ${row.name} to ${JSON.stringify(row.values[name])}`);
  } else if (server.remove(row, OTHER)) trace.push(`someone deletes ${row.name}`);
}

export function insertAsOther(world, table, like) {
  const { random, server, trace } = world;
  const file = table.hasFile && { file: random.pick(FILE_NAMES) };
  const values = { ...drawValues(world, table.fields), ...file, ...like };
  const row = server.create(table, withRealIds(world, asSaved(table.fields, values)), OTHER);
  trace.push(`someone inserts ${row.name} ${JSON.stringify(row.values)}`);
  return row;
}

/** The other editor can refer only to a parent that the server has. */
function withRealIds({ database }, values) {
  const parent = database.find("beds", values.bed);
  return "bed" in values && (!parent || parent.gone) ? { ...values, bed: 1 } : values;
}
