// The writes that the app of the offline simulation makes, and its decisions on held ones.
import { DataSourceError } from "../../mod.ts";
import { isAction, stampOf } from "./offline_actions.js";
import { isTemporary, TEXTS, uuidOf } from "./offline_model.js";

const OPTIONS = { queued: { queue: true }, optimistic: { optimistic: true }, plain: {} };

/** A row that a list shows, or one that the tab has inserted there earlier. */
export function pickRow({ random }, tab, view) {
  const drafts = tab.drafts.filter((it) => it.url === view.url && it.user === tab.user);
  // The row of an optimistic insert has no id.
  const shown = view.rows.filter(({ id }) => id);
  const rows = [
    ...shown.slice(0, 2),
    ...shown.slice(-2),
    ...drafts.slice(-2).map(({ row }) => row),
  ];
  const row = random.pick(rows);
  return row && (shown.find(({ id }) => id === row.id) ?? row);
}

/** The tab that has queued an insert may have crashed before it heard of the id. */
export function learnIds({ model }, tab) {
  for (const write of tab.writes.filter((it) => it.method === "POST" && !isAction(it))) {
    const [record] = model.recordsOf(write);
    if (record) model.inserts.set(write.id, record);
  }
}

export function write(world, tab) {
  const { features, random } = world;
  learnIds(world, tab);
  const view = random.pick(tab.views.filter(({ kind }) => kind === "list"));
  const mode = features.ordinary
    ? random.pick(["queued", "queued", "optimistic", "plain"])
    : "queued";
  const row = pickRow(world, tab, view);
  const roll = random(8);
  const target = { mode, table: view.table, url: view.url, parent: view.parent };
  if (roll < 3 || !row) return insert(world, tab, target);

  const isShown = view.rows.includes(row);
  Object.assign(target, { id: row.id, isBlind: !isShown || mode !== "queued" });
  if (features.actions && mode === "queued" && !random(3)) return stamp(world, tab, target);
  if (roll === 7) return remove(world, tab, target);
  // A whole body would make any value of an ordinary write in it an edit of its own.
  const hasPreview = TEXTS.some((name) => world.model.writeOf(row[name])?.isUnderWay);
  edit(world, tab, target, roll === 6 && !target.isBlind && !hasPreview ? row : undefined);
}

function newValue(world, isBad) {
  return `w${++world.serial}${isBad ? "bad" : ""}.`;
}

// Values are sent with a space, which the server trims.
function insert(world, tab, target) {
  const { features, model, random } = world;
  const [title, note] = [newValue(world, !random(12)), newValue(world)];
  const isItem = target.table === "items";
  const list = isItem ? pickRow(world, tab, tab.views[0])?.id : target.parent;
  const uuid = isItem && features.uuids && target.mode === "queued" && uuidOf(title);
  const fields = { ...uuid && { id: uuid }, title: ` ${title}`, note, list: list ?? null };
  const about = { ...target, isInsert: true, list, name: `insert ${target.url} in ${list}` };
  const send = (options) => tab.api.insertOne(target.url, fields, options);
  const record = call(world, tab, about, { title, note }, send, (row) => {
    if (uuid && row.id !== uuid) world.faults.push(`own UUID: ${uuid} is given as ${row.id}`);
    if (target.mode !== "queued") return;
    model.inserts.set(row.id, record);
    tab.drafts.push({ url: target.url, user: record.user, row: uuid ? { ...row, id: uuid } : row });
  });
  if (uuid) model.inserts.set(uuid, record);
}

function edit(world, tab, target, wholeRow) {
  const { id, url } = target;
  const value = newValue(world, !world.random(12));
  const field = world.random.pick(TEXTS);
  const method = wholeRow ? "updateOne" : "patchOne";
  const send = (options) =>
    tab.api[method](url, { ...wholeRow, id, [field]: `${value} ` }, options);
  call(world, tab, { ...target, name: `${method} ${url}${id} ${field}` }, { [field]: value }, send);
}

function stamp(world, tab, target) {
  const value = newValue(world, !world.random(12));
  const { options: { preview, scope }, send } = stampOf(world, tab, target, value);
  const name = `stamp ${target.url}${target.id} in ${scope}`;
  call(world, tab, { ...target, scope, isHidden: !preview, name }, { stamp: value }, send);
}

function remove(world, tab, target) {
  const { id, url } = target;
  const about = { ...target, isDelete: true, name: `delete ${url}${id}` };
  const send = (options) => tab.api.deleteOne(url, { id }, options);
  call(world, tab, about, { none: `d${++world.serial}` }, send);
}

/** Makes a write, and keeps a record for each of its new values. Gives the first record. */
function call(world, tab, about, values, send, onAccepted) {
  const { mode, name } = about;
  const isQueued = mode === "queued";
  const shared = {
    ...about,
    tab,
    user: tab.user,
    token: tab.token,
    calledAt: ++world.serial,
    seen: world.savedStateOf(tab),
    isUnderWay: !isQueued,
  };
  const records = Object.entries(values).map(([field, value]) => ({ ...shared, field, value }));
  const note = (facts) => records.forEach((record) => Object.assign(record, facts));
  for (const record of records) world.model.writes.set(record.value, record);
  tab.records.push(...records);
  const label = Object.values(values).join();
  world.trace.push(`${tab.name} calls ${mode} ${name} ${label}`);

  send(OPTIONS[mode]).then((row) => {
    // Another tab may have shown its conflict already, while this one was frozen.
    const cached = world.savedStateOf(tab);
    for (const record of records) record.seen += cached;
    note({ acceptedAt: ++world.serial, isUnderWay: false });
    onAccepted?.(row);
    world.trace.push(`  accepted ${label} ${row?.id}`);
    tab.look();
  }, (error) => {
    note({ failedAt: ++world.serial, isUnderWay: false });
    world.trace.push(`  rejected ${label} ${error?.message}`);
    if (!error) return world.faults.push(`rejected with no error: ${name} ${label}`);
    const isExpected = tab.isClosed || ["TimeoutError", "AbortError"].includes(error.name) ||
      !isQueued && error instanceof DataSourceError;
    if (!isExpected) world.faults.push(`unexpected error: ${name}: ${error.stack}`);
    tab.look();
  });
  // Until its outbox is read, a tab cannot know which row a temporary id stands for.
  const isUnplaced = tab.isOpening && (tab.hasGivenUp || isTemporary(`${records[0].id}`));
  if (mode === "optimistic" && !isUnplaced) {
    // "At once" allows for microtasks, but for no storage or network.
    world.whenSettled.push(() => {
      note({ previewedAt: ++world.serial });
      tab.look();
    });
  }
  return records[0];
}

/** Settles a held write as a person would, who can see the server. */
export function decide(world, tab) {
  const { model, random } = world;
  const write = random.pick([...tab.writes.filter(({ state }) => state === "held"), undefined]);
  if (!write) return;
  const made = write.method === "POST" && model.recordsOf(write)[0].appliedTo;
  if (made && isAction(write)) return resolve(world, tab, write, "discard");
  if (!made) return resolve(world, tab, write, random.pick(["discard", "retry"]));
  for (const name of TEXTS) model.inGap.add(made[name]);
  resolve(world, tab, write, "adopt", { ...made });
}

/** Calls a method of a held write. */
export function resolve(world, tab, write, choice, row) {
  learnIds(world, tab);
  const records = world.model.recordsOf(write);
  world.trace.push(
    `${tab.name} decides to ${choice} ${records.map((it) => it.value)}, held as ${write.reason}`,
  );
  for (const record of records) {
    record.isDiscarded ||= choice === "discard";
    if (choice !== "retry") continue;
    record.seen += JSON.stringify(write.conflicts);
    // Someone else may have written over it before it was confirmed.
    if (write.reason === "changed" || isAction(write) && write.reason === "unknown") {
      record.mayRepeat = true;
    }
  }
  write[choice](row).catch((error) => {
    const isExpected = tab.isClosed || /not held|being sent|does not answer/.test(error.message);
    if (!isExpected) world.faults.push(error.stack);
  });
}
