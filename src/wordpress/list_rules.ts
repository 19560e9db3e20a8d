import { isRow, type Row } from "../base/mod.ts";
import {
  type ChangeRules,
  countOf,
  type KnownPaging,
  type ListContext,
  type ListRules,
  not,
  type PageWindow,
  type ParamRole,
  type RowTest,
  type SortKey,
} from "../filters/mod.ts";
import { nameFieldOf } from "./core_routes.ts";
import { slugKey } from "./lookups.ts";
import { postSearchOf, termSearchOf, textIn } from "./search_rules.ts";

/** What a folder's records are. Nothing is known of the filters of any `other`. */
type Kind = "comments" | "media" | "other" | "posts" | "terms" | "users";

const ROLES: Record<string, ParamRole> = {
  _embed: "shape",
  _fields: "shape",
  context: "shape",
  offset: "start",
  order: "order",
  orderby: "order",
  page: "start",
  per_page: "size",
};

const USUAL_SIZE = 10;

/** A clock that is further off than this cannot tell whether a second is over. */
const CLOCK_TOLERANCE = 2000;

const IMPLIED: Partial<Record<Kind, Record<string, string>>> = {
  comments: { status: "approve", type: "comment" },
  media: { status: "inherit" },
  posts: { status: "publish" },
};

/** The fields that filters and orderings mean by other names. */
const FIELDS: Record<string, string> = { include: "id", exclude: "id" };
const POST_ORDERS = ["author", "date", "id", "menu_order", "modified", "parent", "slug", "title"];
const SORTABLE: Record<Kind, string[]> = {
  comments: ["date", "date_gmt", "id", "parent", "post"],
  media: POST_ORDERS,
  other: [],
  posts: POST_ORDERS,
  terms: ["count", "id", "name", "slug"],
  users: ["id", "name", "slug"],
};

const POST_IDS = ["author", "author_exclude", "parent", "parent_exclude"];
/** The filters by a single id that each kind has, beside `include` and `exclude`. */
const ID_PARAMS: Partial<Record<Kind, string[]>> = {
  comments: [...POST_IDS, "post"],
  media: POST_IDS,
  posts: POST_IDS,
  terms: ["parent"],
};

/** Slugs that it looks for as they are, but for case. It cleans any others first. */
const CLEAN_SLUG = /^(?!.*[\u0080-\u024f\u1e00-\u1eff])[\p{L}\d_]+(-[\p{L}\d_]+)*$/u;

/** How core's routes filter, order and page their lists. */
export const WORDPRESS_LIST_RULES: ListRules = {
  roleOf: (param) => ROLES[param] ?? "filter",
  impliedParams: (list) => IMPLIED[kindOf(list)] ?? {},
  filterOf,
  narrows: (param, narrow, wide) =>
    param === "status" && itemsIn(narrow).every((status) => isStatusIn(itemsIn(wide), status)),
  sortKeysOf,
  windowOf,
  changeRulesOf,
};

function kindOf({ folder, sample }: ListContext): Kind {
  const route = /\/wp\/v2\/(?:sites\/[^/]+\/)?([\w-]+)$/.exec(folder)?.[1];
  if (!route || route === "search" || nameFieldOf(folder)) return "other";
  if (route === "comments" || route === "media" || route === "users") return route;
  if (route === "categories" || route === "tags" || sample?.taxonomy) return "terms";
  return route === "posts" || route === "pages" || sample?.status ? "posts" : "other";
}

function filterOf(param: string, list: ListContext): RowTest | undefined {
  const kind = kindOf(list);
  const text = list.params.getAll(param).at(-1)?.trim() ?? "";
  if (kind === "other") return;
  // An empty status is refused, or means any.
  if (!text || param !== "search" && !itemsIn(text).length) {
    return param === "status" ? undefined : () => true;
  }
  if (param === "search" && kind === "posts") return postSearchOf(text);
  if (param === "search") return kind === "terms" ? termSearchOf(text) : undefined;
  // Comments take a single status.
  if (param === "status" && kind === "comments" && itemsIn(text).length > 1) return;
  if (param === "status") return statusTestOf(kind, itemsIn(text));
  if (param === "type" && kind === "comments") return ({ type = "comment" }) => type === text;
  if (param === "slug") {
    if (!itemsIn(text).every((slug) => CLEAN_SLUG.test(slug))) return;
    const keys = itemsIn(text).map(slugKey);
    return ({ slug }) => slug === undefined ? undefined : keys.includes(slugKey(slug));
  }
  if (/^(modified_)?(after|before)$/.test(param)) return dateTestOf(param, text);

  const name = param.replace(/_exclude$/, "");
  const field = name === "parent" && kind === "media" ? "post" : FIELDS[name] ?? name;
  const isOfIds = Object.hasOwn(FIELDS, param) || !!ID_PARAMS[kind]?.includes(param);
  // Of a filter and its opposite, all but comments heed only one.
  const opposite = param === "exclude" ? "include" : name;
  const isOpposed = isOfIds && opposite !== param && list.params.has(opposite);
  if (isOpposed && kind !== "comments") return;
  if (kind === "terms" && param === "parent" && itemsIn(text).length > 1) return;
  const test = idTestOf(field, itemsIn(text), isOfIds);
  return /exclude$/.test(param) ? not(test) : test;
}

function statusTestOf(kind: Kind, statuses: string[]): RowTest {
  // A new post is a draft unless it says otherwise.
  const ofNew = kind === "posts" ? "draft" : IMPLIED[kind]?.status;
  return ({ id, status = typeof id === "number" ? undefined : ofNew }) =>
    status === undefined
      ? undefined
      : isStatusIn(statuses, `${status}`.replace("approved", "approve"));
}

function isStatusIn(statuses: string[], status: string): boolean {
  const isUsual = !["trash", "auto-draft", "spam"].includes(status);
  return statuses.includes(status) || isUsual && statuses.includes("any") ||
    statuses.includes("all") && ["approve", "hold"].includes(status);
}

/** A field that is not known to hold an id counts only if it has a list of them, as terms do. */
function idTestOf(field: string, ids: string[], mayBeSingle: boolean): RowTest {
  const wanted = new Set(ids.map((id) => /^\d+(\.0*)?$/.test(id) ? `${+id}` : id));
  return (row) => {
    const value = row[field];
    if (Array.isArray(value)) return value.some((id) => wanted.has(`${id}`));
    return mayBeSingle && value !== undefined ? wanted.has(`${value ?? 0}`) : undefined;
  };
}

/** A time with no zone is the site's own, as a record's `date` is. */
function dateTestOf(param: string, text: string): RowTest | undefined {
  const hasZone = /(Z|[+-]\d\d(:\d\d)?)$/.test(text.slice(10));
  const field = (param.startsWith("modified") ? "modified" : "date") + (hasZone ? "_gmt" : "");
  // It keeps whole seconds only.
  const limit = Date.parse(text.replace(" ", "T").replace(/\.\d+/, "") + (hasZone ? "" : "Z"));
  const sign = param.endsWith("after") ? 1 : -1;
  if (isNaN(limit) || text.length < 19 || !hasZone && /[+-]\d{4}$/.test(text)) return;
  return (row) => {
    const time = Date.parse(`${row[field]}Z`);
    return isNaN(time) ? undefined : Math.sign(time - limit) === sign;
  };
}

function sortKeysOf(list: ListContext): SortKey[] | undefined {
  const { params, sample } = list;
  const kind = kindOf(list);
  const isByName = kind === "terms" || kind === "users";
  const byDate = kind === "comments" ? "date_gmt" : "date";
  const field = params.get("orderby") ?? (isByName ? "name" : byDate);
  const order = params.get("order") ?? (isByName ? "asc" : "desc");
  if (kind === "other" || order !== "asc" && order !== "desc") return;
  const included = itemsIn(params.getAll("include").at(-1) ?? "");
  if (field === "include" && included.length) {
    // Posts come as they are named, whatever `order` says.
    const isDescending = isByName && order === "desc";
    return [{ valueOf: ({ id }) => included.indexOf(`${id}`), isDescending }];
  }
  if (!SORTABLE[kind].includes(field) || sample && !(field in sample)) return;
  const valueOf = (row: Row): unknown => field === "title" ? titleOf(row) : row[field];
  return [{ valueOf, isDescending: order === "desc" }];
}

/** A private post's title may be rendered with a word before it, in the site's language. */
function titleOf({ title, status }: Row): string | undefined {
  const mayHavePrefix = status === "private" && isRow(title) && title.raw === undefined;
  return mayHavePrefix ? undefined : textIn(title);
}

function windowOf(list: ListContext, _: KnownPaging, page?: number): PageWindow | undefined {
  const { params, sample } = list;
  const asked = params.get("per_page");
  const size = asked === "-1" ? Infinity : countOf(asked, 1, USUAL_SIZE);
  // Routes differ in what they make of both at once.
  if (params.has("offset") && (params.has("page") || (page ?? 1) > 1)) return;
  // Terms that have parents take no notice of an offset.
  if (params.has("offset") && kindOf(list) === "terms" && sample?.parent !== undefined) return;
  const pagesBefore = (page ?? countOf(params.get("page"), 1, 1)) - 1;
  const start = countOf(params.get("offset"), 0, 0) + (pagesBefore && pagesBefore * size);
  return isNaN(size + pagesBefore + start) ? undefined : { start, size };
}

function changeRulesOf(list: ListContext, given: string | undefined): ChangeRules | undefined {
  const isOfPosts = ["posts", "media"].includes(kindOf(list));
  const param = given ?? (isOfPosts ? "modified_after" : undefined);
  const field = isOfPosts ? "modified" : "date_modified";
  if (!param) return;
  return {
    param,
    newestFirst: { orderby: "modified", order: "desc", per_page: "1" },
    timeOf: (row) => row[field],
    after(row, margin): string {
      const age = Date.now() - Date.parse(`${row[`${field}_gmt`]}Z`);
      // It compares whole seconds of the site's own time, and that second may not be over.
      const back = Math.abs(age) > CLOCK_TOLERANCE ? margin : margin + 1000;
      return new Date(Date.parse(`${row[field]}Z`) - back).toISOString().slice(0, 19);
    },
  };
}

function itemsIn(text: string): string[] {
  return text.split(/[\s,]+/).filter(Boolean);
}
