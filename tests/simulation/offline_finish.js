// The end of an offline run: the network heals, each user returns, and all has to come out right.
import { isAction } from "./offline_actions.js";
import { isTemporary, keyIn, TEXTS, USERS } from "./offline_model.js";
import { learnIds, resolve } from "./offline_writes.js";

export async function finish(world) {
  const { random, tabs } = world;
  world.trace.push("finish");
  world.isHealed = true;
  for (const tab of tabs) tab.isFrozen = false;
  await world.drain();
  // A store that has been slow is left alone for a while.
  await world.wait(5000);
  await world.drain();
  if (random(2)) tabs[1].crash();
  // The present user is first, since a login would clear away what has gone wrong on the screen.
  for (const user of new Set([tabs[0].user ?? "a", ...USERS])) {
    if (!random(3)) await world.open(0, user);
    else if (!tabs[0].isLoggedInAs(user)) tabs[0].logIn(user);
    await world.drain();
    await world.wait(1);
    await world.drain();
    await sync(world, tabs[0]);
    checkLeft(world, tabs[0]);
    await discardHeld(world, tabs[0]);
    for (const tab of tabs.filter((it) => it.isLoggedInAs(user))) await checkAtRest(world, tab);
    if (world.faults.length) return;
  }
  checkNothingIsLost(world);
}

async function sync(world, tab) {
  let isSynced = false;
  tab.offline.sync().then(() => isSynced = true);
  await world.drain();
  for (let round = 0; !isSynced; round++) {
    if (round > 20) throw new Error("sync() hangs");
    await world.wait(3000);
    await world.drain();
  }
}

/** A write may wait only behind a held one. */
function checkLeft(world, tab) {
  const { faults, model } = world;
  const { writes } = tab;
  learnIds(world, tab);
  for (const [at, { method, state, url, fields }] of writes.entries()) {
    const mentions = (id) => JSON.stringify([url, fields]).includes(id);
    const isInsert = (write) => write.method === "POST" && !isAction(write);
    const scopeOf = (write) => model.recordsOf(write)[0]?.scope;
    const scope = scopeOf(writes[at]);
    const isInLine = (earlier) => isAction({ url }) && (!scope || scope === scopeOf(earlier));
    const isNeeded = (earlier) =>
      isInsert(earlier)
        ? mentions(earlier.id) || mentions(earlier.fields.id ?? earlier.id)
        : !isInsert({ method, url }) && model.isSameRow(keyIn(earlier.url), keyIn(url));
    const waitsFor = (earlier) => isInLine(earlier) || isNeeded(earlier);
    if (state !== "held" && !writes.slice(0, at).some(waitsFor)) {
      faults.push(`a write stays ${state}: ${url} ${JSON.stringify(fields)}`);
    }
  }
}

/** Each discard may let other writes go, or hold them. */
async function discardHeld(world, tab) {
  for (let round = 0; tab.writes.length && !world.faults.length; round++) {
    const held = tab.writes.filter(({ state }) => state === "held");
    if (!held.length || round > 20) throw new Error("the outbox does not empty");
    for (const write of held) resolve(world, tab, write, "discard");
    await world.drain();
    await sync(world, tab);
  }
}

async function checkAtRest(world, tab) {
  const { faults, model } = world;
  const report = (kind, view, text) => faults.push(`${kind}: ${tab.name} ${view.url} ${text}`);
  await sync(world, tab);
  // A reply that never comes takes its timeout.
  for (let round = 0; round < 20 && tab.isBusy; round++) {
    await world.wait(11_000);
    await world.drain();
  }
  const hanging = tab.records.find(({ isUnderWay }) => isUnderWay);
  if (hanging) faults.push(`ordinary write hangs: ${hanging.name} ${hanging.value}`);
  for (const view of tab.views) checkRows(model, tab, view, report);

  // Only a reload can bring what others have written.
  world.trace.push(`${tab.name} invalidates`);
  tab.api.invalidate();
  await world.drain();
  for (const view of tab.views) {
    checkRows(model, tab, view, report);
    checkEqual(model, view, report);
  }
  world.savedStateOf(tab);
}

function checkRows(model, tab, view, report) {
  // A failed load leaves the last data in place.
  if (view.kind === "one" && view.live.getSnapshot().error) return;
  const { rows } = view;
  for (const row of rows) {
    const json = JSON.stringify(row);
    if (!row.id || isTemporary(json)) report("ghost row", view, json);
    if (tab.api.isPending(row)) report("row stays pending", view, json);
  }
  const ids = rows.map(({ id }) => model.realIdOf(id));
  if (new Set(ids).size < ids.length) report("duplicate row", view, `has ${ids}`);
}

function checkEqual(model, view, report) {
  const { error } = view.live.getSnapshot();
  const textOf = (rows) =>
    rows.map((row) => `${row.id} ${TEXTS.map((name) => row[name])} ${row.list}`).sort().join("; ");
  const expected = model.rowsFor(withoutDiscarded(model, view));
  // What does not exist may show as a 404, or as an empty list.
  if (!expected && error?.status === 404) return;
  const shown = error ? error.message : textOf(view.rows);
  if (shown === textOf(expected ?? [])) return;
  const text = `shows [${shown}], but the server has [${textOf(expected ?? [])}]`;
  report(`${view.kind} differs at rest`, view, text);
}

/** The temporary id of a discarded insert names no row, even if that insert has arrived. */
function withoutDiscarded(model, { table, id, parent, lists }) {
  const known = (id) => isTemporary(`${id}`) && model.inserts.get(id).isDiscarded ? "none" : id;
  return { table, id: known(id), parent: known(parent), lists: lists?.map(known) };
}

function checkNothingIsLost({ faults, model }) {
  const records = [...model.writes.values()];
  // An insert that is deleted before it was tried takes the writes to its row along.
  const isCancelled = (record) => {
    const insert = model.insertBehind(record);
    return insert && !insert.appliedTo &&
      records.some((it) => it.isDelete && model.inserts.get(it.id) === insert);
  };
  for (const record of records.filter((it) => it.acceptedAt && !it.isDiscarded)) {
    const isDone = record.isDelete
      ? !model.tables[record.table].has(model.realIdOf(record.id))
      : record.appliedTo;
    if (!isDone && !isCancelled(record)) faults.push(`${record.name} ${record.value} is lost`);
  }
}
