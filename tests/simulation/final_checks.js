// The end of a run of the main simulation: on a healthy network, all has to equal the server.
import { range } from "../support/helpers.js";
import { PLACES } from "./authors.js";
import { HOOK_FUNCTIONS } from "./hooked_list.js";
import { isLoggedInAt, logIn } from "./logins.js";
import { PAGE_SIZE, SHAPING } from "./model.js";
import { EAGER } from "./run.js";

function same(run, what, actual, expected) {
  const [a, b] = [actual ?? null, expected ?? null].map((value) => JSON.stringify(value));
  run.expect(a === b, `${what} is ${a}, but the server has ${b}`);
}

export async function finish(run) {
  const { backend, model, source } = run;
  run.trace.push("finish");
  source.activate();
  for (const { terms, stop } of run.watchers) if (terms.pollInterval) stop();
  run.watchers = run.watchers.filter(({ terms }) => !terms.pollInterval);
  await run.drain();
  if (run.mayLag) source.invalidate();
  if (!PLACES.every((place) => isLoggedInAt(run, place))) logIn(run, "a");
  await run.drain();
  for (const { name } of run.pending) run.faults.push(`this hangs: ${name}`);

  // No invalidation here: the cache itself has to know what is out of date.
  const fresh = { allowStale: false };
  const rowsIn = (isShaped) =>
    model.tables[run.user].map((row) => model.show(row, "list", isShaped));
  const rows = rowsIn(false);
  const rowOf = (key) => model.show(model.rowAt(run.user, key), "detail");
  // After a failed check, it takes a detail that no list has lent to show that rows are short.
  const last = model.tables[run.user].at(-1);
  if (last && model.hasFailedDetail) {
    source.invalidateOne(...backend.one(last.slug ?? last.id));
    await run.quietly(source.fetchOne(...backend.one(last.slug ?? last.id), fresh));
  }
  const found = await run.quietly(
    Promise.all(
      range(10).map((id) =>
        source.fetchOne(...backend.one(id), fresh).catch((error) =>
          error.status === 404 ? null : error.stack
        )
      ),
    ),
  );
  for (const id of range(10)) same(run, `fetchOne ${id}`, found[id - 1], rowOf(id));
  if (run.listsMayLag) source.invalidate();
  for (
    const [url, options] of [
      [backend.folder, {}],
      [backend.folder, EAGER],
      [backend.folder, { ...EAGER, minimum: 7 }],
      [run.shapedFolder, EAGER],
      [backend.folder, HOOK_FUNCTIONS],
      ...run.hookedList ? [[backend.folder, run.hookedList.watcher.options]] : [],
    ]
  ) {
    let list = await run.quietly(source.fetchList(url, { ...options, ...fresh }));
    for (let last; list.more && list !== last;) list = await run.quietly((last = list).more());
    same(
      run,
      `the list ${JSON.stringify(options)}`,
      list.toSorted?.((a, b) => a.id - b.id) ?? list,
      rowsIn(url === run.shapedFolder),
    );
    same(run, "its total", list.total, rows.length);
  }

  if (run.watchers.some(({ live }) => live.getSnapshot().error)) source.invalidate();
  await run.drain();
  for (const { kind, args, terms, live } of run.watchers) {
    const { data, loading, stale, fetching } = live.getSnapshot();
    const isSettled = !loading && !fetching && (!stale || "maxAge" in terms);
    run.expect(
      isSettled,
      `watch${kind} ${args} does not settle: ${JSON.stringify(live.getSnapshot())}`,
    );
    const shown = [data].flat().filter(Boolean);
    run.expect(!shown.some((row) => source.isPending(row)), "a row stays pending");
    run.expect(
      kind === "Multiple" ||
        new Set(shown.map((row) => source.rowKey(row))).size === shown.length,
      "rows share a rowKey",
    );
    const asked = `${args}`.match(/\d+/g)?.map(Number);
    if (kind === "One") same(run, `watchOne ${args}`, data, rowOf(asked[0]));
    if (kind === "Multiple") same(run, `watchMultiple ${args}`, data, asked.map(rowOf));
    if (kind === "Page") {
      same(
        run,
        `watchPage ${args}`,
        data ?? [],
        rows.slice((args[1] - 1) * PAGE_SIZE, args[1] * PAGE_SIZE),
      );
    }
    if (kind === "List") {
      // A refresh covers the pages that were loaded, which may leave out a row that was pushed.
      const pages = Math.ceil(data?.length / PAGE_SIZE);
      same(
        run,
        "watchList",
        data?.toSorted((a, b) => a.id - b.id),
        rowsIn(`${args}`.includes(SHAPING)).slice(0, Math.max(pages, 1) * PAGE_SIZE),
      );
      same(run, "its total", data?.total, rows.length);
    }
  }
  for (const [value, json] of run.handedOut) {
    run.expect(JSON.stringify([value, value.total]) === json, `${json} was changed`);
  }
}

/** The inspector has reported just the requests that the server saw, and no credential. */
export function checkRecords(run) {
  if (!run.records) return;
  const seen = run.model.seen.map(({ init, url, status = 0 }) => `${init.method} ${url} ${status}`)
    .sort();
  const told = run.records.filter(({ type }) => type === "request")
    .map(({ method, url, status }) => `${method} ${url} ${status}`).sort();
  const at = seen.findIndex((line, at) => line !== told[at]);
  run.expect(
    at < 0 && told.length === seen.length,
    `the inspector told of ${told.at(at)}, but the server saw ${seen.at(at)}`,
  );
  run.expect(
    !/(token|refresh)-\d/.test(JSON.stringify(run.records)),
    "the inspector shows a token",
  );
}
