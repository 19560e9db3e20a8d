// Checks each snapshot that a watcher gets against the records of its own tab's writes.
import { isTemporary, TEXTS } from "./offline_model.js";
import { rowsIn } from "./offline_views.js";

/**
 * A sight is a `snapshot` that a `view` had `at` some moment, under a `token`. It is checked a little
 * later, since watchers hear of a failure before the caller does.
 */
export function checkSight(world, { tab, view, snapshot, at, token }) {
  if (snapshot.data === undefined) return;
  const { model } = world;
  const rows = rowsIn(snapshot);
  const report = (kind, text) => world.faults.push(`${kind}: ${tab.name} ${view.url} ${text}`);
  for (const row of rows) {
    for (const write of TEXTS.map((name) => model.writeOf(row[name]))) {
      const isOver = write?.mode === "optimistic" && write.failedAt <= at && !write.appliedTo;
      if (isOver) report("failed write shows", `has ${write.value}`);
    }
  }
  if (view.kind === "filter") checkFilter(model, view, snapshot, report);

  const due = tab.records.filter((record) =>
    record.token === token && record.table === view.table && isDue(record, at) &&
    !model.isDoomed(record) && !mayLag(record, snapshot)
  );
  for (const record of due) {
    if (!record.isInsert) checkEdit(model, record, rows, report);
    else if (record.field === "title") checkInsert(world, record, view, rows, report);
  }
}

/** Whether a write had to show at that moment. */
function isDue({ mode, isDelete, isDiscarded, isHidden, acceptedAt, previewedAt, failedAt }, at) {
  if (isDelete || isHidden || isDiscarded || failedAt) return false;
  return (mode === "queued" ? acceptedAt : previewedAt) <= at;
}

/** A tab may find another's write gone from the store before it hears of the reply. It then reloads. */
function mayLag({ endedBy, tab }, { stale }) {
  return stale && !!endedBy && endedBy !== tab;
}

function checkEdit(model, edit, rows, report) {
  // Until a lost reply is made up for, a list may have both a draft and the server's row.
  const row = rows.find(({ id }) => id === edit.id) ??
    rows.find(({ id }) => id === model.realIdOf(edit.id));
  if (!row) return;
  const value = row[edit.field]?.trim();
  const shown = model.writeOf(value);
  // Once it has arrived, someone else may write over it.
  const isWrong = shown ? isOlder(shown, edit) : !edit.appliedTo;
  if (!isWrong) {
    edit.hasShown ||= value === edit.value;
    return;
  }
  report(kindOf(edit, "edit", "flickers back"), `has ${value} for ${edit.value} in row ${row.id}`);
}

/** Between tabs, only the outbox gives an order. */
function isOlder(write, edit) {
  if (write.isInsert) return true;
  if (write.tab === edit.tab) return write.calledAt < edit.calledAt;
  const areQueued = write.mode === "queued" && edit.mode === "queued";
  return areQueued && write.user === edit.user && write.acceptedAt < edit.calledAt;
}

function checkInsert({ model, placesInserts }, insert, view, rows, report) {
  const passesFilter = view.kind === "filter" && insert.mode === "queued" &&
    view.lists.includes(insert.list) && !isTemporary(`${insert.list}`);
  if (view.kind !== "list" && !passesFilter || !model.isSameRow(view.parent, insert.parent)) return;
  // After a lost reply, the tab cannot know yet that the server's row is its draft.
  const isParentQueued = insert.tab.writes.some(({ id }) => id === insert.parent);
  if (view.parent !== insert.parent && isParentQueued) return;
  if (insert.mode === "optimistic" && (!placesInserts || !insert.isUnderWay)) return;
  const isShown = rows.some(({ id, title }) =>
    model.inserts.get(id) === insert || title?.trim() === insert.value ||
    id !== undefined && id === insert.appliedTo?.id
  );
  if (isShown) insert.hasShown = true;
  else report(kindOf(insert, "insert", "vanishes"), `lacks ${insert.value}`);
}

function kindOf({ hasShown, mode, endedBy, tab }, noun, loss) {
  const kind = `${mode} ${noun} ${hasShown ? loss : "does not show"}`;
  return endedBy && endedBy !== tab ? `${kind} once another tab has confirmed it` : kind;
}

/** The rows that the model began with pass the filter for as long as they exist. */
function checkFilter(model, view, { data }, report) {
  const stray = data.find(({ list }) => !view.lists.some((id) => model.isSameRow(id, list)));
  // A row that was deleted and inserted again has had two ids.
  const hasMoved = view.lists.some((id) => model.inserts.get(id)?.mayRepeat);
  if (stray && !hasMoved) report("wrong filter", `has ${JSON.stringify(stray)}`);
  for (const row of model.firstItems) {
    const isDue = view.lists.includes(row.list) && !model.isDoomed({ table: "items", id: row.id });
    if (isDue && !data.some(({ id }) => id === row.id)) {
      report("mixed filter", `lacks the saved row ${row.id}`);
    }
  }
}

/** Saved state has only what a server has said. */
export function checkSavedState({ faults, model }, tab, json) {
  if (isTemporary(json)) {
    const [url] = /[^"]*tmp-id-[^"]*/.exec(json);
    faults.push(`temporary id in dehydrate(): ${tab.name} has ${url}`);
  }
  const unsent = model.writesIn(json).find(({ appliedTo }) => !appliedTo);
  if (unsent) faults.push(`unsent value in dehydrate(): ${tab.name} has ${unsent.value}`);
}
