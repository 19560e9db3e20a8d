// The user's field work. A form is saved in the tick in which it is filled: were the cache to change
// in between, no source could tell which version the user had seen.
import { cellsOf, fieldOf } from "./database.js";
import { asSaved, drawEdit, drawValues, FILE_NAMES, readValues } from "./draw.js";
import { Write } from "./write.js";

export function work(world) {
  const { random, tables } = world;
  const table = random.pick(Object.values(tables).flatMap((it) => Array(it.weight).fill(it)));
  const inserts = !table.isModerated && random(10) < 4;
  return world.until(inserts ? insert(world, table) : change(world, table));
}

async function insert(world, table) {
  const { random, habits, app, device, writes } = world;
  const last = writes.findLast((it) => it.table === table.name && it.typed);
  const typed = last && habits.repeats && !random(3) ? last.typed : drawNewRow(world, table);
  const values = app.beforeInsert(table, typed);
  const write = new Write(world, {
    kind: "insert",
    table: table.name,
    typed,
    fields: Object.keys(values),
    edits: cellsOf(asSaved(table.fields, values)),
    hasClientKey: !!app.offlineOptions.folders[table.folder]?.clientKey,
    isIdempotent: habits.idempotencyKeys,
  });
  const row = await queue(world, write, values, (options) => {
    if (!write.isIdempotent) return app.insert(device.api, table, values, options);
    const headers = { ...options.headers, "Idempotency-Key": `key-${write.tag}` };
    return app.insert(device.api, table, values, { ...options, headers, idempotent: true });
  });
  if (!row) return;
  world.drafts.set(row.id, write);
  write.draft = row;
}

function drawNewRow(world, table) {
  const { random } = world;
  const values = drawValues(world, table.fields);
  if (!table.hasFile) return values;
  return { ...random(2) ? values : {}, file: random.pick(FILE_NAMES) };
}

async function change(world, table) {
  const { random, device, app, writes } = world;
  const own = writes.filter((it) => it.table === table.name);
  const shown = device.rowsOf(table.name);
  const drafts = own.filter((it) => it.draft && !it.isDiscarded).map(({ draft }) => draft);
  // People come back to the row that they have just worked on.
  const lastId = (own.at(-1)?.form ?? own.at(-1)?.draft)?.id;
  const rows = [...shown, ...drafts.slice(-2)];
  const picked = random(2) && rows.find(({ id }) => id === lastId) || random.pick(rows);
  if (!picked) return table.isModerated ? undefined : insert(world, table);
  const isFetched = !shown.includes(picked) || !random(2);
  const form = isFetched ? await app.fetchOne(device.api, table, picked).catch(() => {}) : picked;
  const target = form && (world.database.find(table.name, form.id) ?? world.drafts.get(form.id));
  if (!target || !app.mayEdit(form, target)) return;

  const values = readValues(table.fields, form);
  const details = {
    table: table.name,
    target,
    form,
    fields: Object.keys(values),
    seen: cellsOf(asSaved(table.fields, values)),
    ...app.describe?.(form),
    source: isFetched ? "fetchOne" : "a watcher",
  };
  if (random(5)) return update(world, table, values, details);
  const write = new Write(world, { kind: "delete", ...details });
  await queue(world, write, "", (options) => app.delete(device.api, table, form, options));
}

async function update(world, table, values, details) {
  const { random, device, app } = world;
  const names = table.editable ?? Object.keys(table.fields);
  const drawn = {};
  for (const name of [random.pick(names), random.pick(names)]) {
    drawn[name] = drawEdit(world, table.fields[name], values[name]);
  }
  const typed = app.beforeUpdate?.(drawn) ?? drawn;
  const cells = Object.entries(cellsOf(asSaved(table.fields, typed)));
  const edits = Object.fromEntries(cells.filter(([cell, value]) => value !== details.seen[cell]));
  const edited = Object.keys(edits).map(fieldOf);
  if (!edited.length) return;
  const changes = Object.fromEntries(edited.map((name) => [name, typed[name]]));
  const isWhole = !table.hasFile && names.every((name) => name in values) && !random(2);
  const write = new Write(world, { kind: "update", edits, isWhole, ...details });
  await queue(world, write, changes, (options) => {
    const { form } = details;
    return isWhole
      ? app.saveWhole(device.api, table, form, changes, options)
      : app.saveEdits(device.api, table, form, changes, options);
  });
}

/** Gives the pending row, or nothing if the source refuses the call. */
async function queue(world, write, values, call) {
  const { trace, writes, device } = world;
  const { tag, kind, isWhole, table, form, source, seen } = write;
  const origin = form ? `${form.id}, seen in ${source} as ${JSON.stringify(seen)}:` : "";
  trace.push(
    `${tag}: ${isWhole ? "whole " : ""}${kind} of ${table} ${origin} ${JSON.stringify(values)}`,
  );
  writes.push(write);
  const options = { queue: true, headers: { "x-write": tag } };
  let row;
  try {
    row = await call(options);
  } catch (error) {
    trace.push(`    ${tag} is not accepted: ${error.message}`);
    world.counts.rejected++;
    write.leftAt = world.moment().tick;
    return;
  }
  world.counts.writes++;
  write.isAccepted = true;
  write.id = device.outbox.findLast(({ id }) => !writes.some((it) => it.id === id))?.id;
  if (!write.id) write.leftAt = world.moment().tick;
  write.queued = device.outbox.find(({ id }) => id === write.id);
  return row;
}
