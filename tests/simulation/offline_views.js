// What the tabs of the offline simulation watch. A route is plain data, which outlives a reload.
import { learnIds, pickRow } from "./offline_writes.js";

const MAX_VIEWS = 7;

export const PLAIN_ROUTES = ["lists", "items"].map((table) => ({
  kind: "list",
  table,
  url: `/${table}/`,
}));

/** New closures each time, as in a render. A stored cache has only their source text. */
const hookFunctions = () => ({
  afterInsert: (rows, added) => [...rows, ...added],
  afterUpdate: (rows, changed) => rows.map((row) => changed.find(({ id }) => id === row.id) ?? row),
  afterDelete: (rows, deleted) => rows.filter((row) => !deleted.some(({ id }) => id === row.id)),
});

/** One watcher. Its `kind` is `list`, `filter` or `one`. */
export class View {
  constructor(tab, route) {
    Object.assign(this, route, { route });
    this.live = liveQueryOf(tab, route);
    this.stop = this.live.subscribe((snapshot) => tab.world.sight(tab, this, snapshot));
  }

  get rows() {
    return rowsIn(this.live.getSnapshot());
  }
}

export const rowsIn = ({ data }) => [data ?? []].flat();

function liveQueryOf({ api, world }, { kind, url }) {
  if (kind === "one") return api.watchOne(url);

  if (kind === "filter") return api.watchList(url, { minimum: "100%", afterInsert: "refresh" });
  return api.watchList(url, { minimum: "100%", ...world.features.functions && hookFunctions() });
}

/** Watches a nested list, a row or a filter, mostly by a temporary id. */
export function watchMore(world, tab) {
  learnIds(world, tab);
  watch(
    world,
    tab,
    world.random.pick([nestedRoute, nestedRoute, rowRoute, filterRoute])(world, tab),
  );
}

/** Watches the items of one list, saved or not. */
export function watchFilter(world, tab) {
  learnIds(world, tab);
  const id = pickRow(world, tab, tab.views[0])?.id;
  watch(
    world,
    tab,
    id && { kind: "filter", table: "items", url: `/items/?list=${id}`, lists: [id] },
  );
}

function watch(world, tab, route) {
  if (!route || tab.views.length >= MAX_VIEWS) return;
  if (tab.views.some(({ url }) => url === route.url)) return;
  world.trace.push(`${tab.name} watches ${route.url}`);
  tab.views.push(new View(tab, route));
}

function pickDraft({ random }, tab, url) {
  const drafts = tab.drafts.filter((it) => it.user === tab.user && (!url || it.url === url));
  return random.pick(drafts.slice(-2));
}

function nestedRoute(world, tab) {
  const draft = world.random(3) ? pickDraft(world, tab, "/lists/") : undefined;
  const parent = (draft?.row ?? pickRow(world, tab, tab.views[0]))?.id;
  return parent && { kind: "list", table: "notes", url: `/lists/${parent}/notes/`, parent };
}

function rowRoute(world, tab) {
  const draft = pickDraft(world, tab);
  if (!draft) return;
  const { id } = draft.row;
  const insert = world.model.inserts.get(id);
  insert.isWatched = true;
  return { kind: "one", table: insert.table, url: `${draft.url}${id}/`, id, parent: insert.parent };
}

function filterRoute(world, tab) {
  const draft = pickDraft(world, tab, "/lists/");
  if (!draft) return;
  const lists = [1, draft.row.id];
  return { kind: "filter", table: "items", url: `/items/?list__in=${lists}`, lists };
}
