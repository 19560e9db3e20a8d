import { asRow, type Row } from "../base/mod.ts";
import {
  allOf,
  type ChangeRules,
  countOf,
  type KnownPaging,
  type ListContext,
  type ListRules,
  type PageWindow,
  type ParamRole,
  type RowTest,
  somePasses,
  type SortKey,
} from "../filters/mod.ts";
import { isLookup, lookupOf, type ValueTest } from "./lookups.ts";
import { idIn } from "./routes.ts";

const ROLES: Record<string, ParamRole> = {
  cursor: "start",
  expand: "shape",
  fields: "shape",
  format: "shape",
  limit: "size",
  offset: "start",
  omit: "shape",
  ordering: "order",
  page_size: "size",
};

/** What a prefix in `search_fields` stands for. The others are for a database to work out. */
const SEARCH_LOOKUPS: Record<string, string> = {
  "": "icontains",
  "^": "istartswith",
  "=": "iexact",
};

/** A clock that is further off than this cannot tell whether a second is over. */
const CLOCK_TOLERANCE = 2000;

/** How DRF's paginators, its search and ordering filters, and django-filter make a list. */
export const DJANGO_LIST_RULES: ListRules = {
  roleOf: (param, { pageParam }) => param === pageParam ? "start" : ROLES[param] ?? "filter",
  filterOf,
  sortKeysOf,
  windowOf,
  changeRulesOf,
};

function filterOf(param: string, { params, searchFields }: ListContext): RowTest | undefined {
  const texts = params.getAll(param).map((text) => text.trim()).filter(Boolean);
  const [text] = texts;
  if (text === undefined) return () => true;
  if (param === "search") return texts.length === 1 ? searchOf(text, searchFields) : undefined;

  const path = param.split("__");
  const lookup = path.length > 1 && isLookup(path.at(-1)!) ? path.pop()! : "exact";
  const tests = texts.flatMap((each) => lookupOf(lookup, each) ?? []);
  if (tests.length < texts.length) return;
  if (tests.length === 1) return fieldTestOf(path, tests[0]!);
  // A field with many values passes for any of them. Another may go by the last one alone.
  const passesAny = fieldTestOf(path, (value) => somePasses(tests, (test) => test(value)));
  return (row) => Array.isArray(row[path[0]!]) ? passesAny(row) : undefined;
}

function searchOf(text: string, fields: readonly string[] | undefined): RowTest | undefined {
  // Releases of DRF differ in what they make of quotes.
  if (!fields || /["']/.test(text)) return;
  const parts = fields.map((field) => /^(\W?)(.*)/.exec(field)!);
  if (!parts.every(([, prefix = ""]) => prefix in SEARCH_LOOKUPS)) return;
  const terms = text.split(/[\s,]+/).filter(Boolean).map((term): RowTest => {
    const tests = parts.map(([, prefix = "", path = ""]) =>
      fieldTestOf(path.split("__"), lookupOf(SEARCH_LOOKUPS[prefix]!, term)!)
    );
    return (row) => somePasses(tests, (test) => test(row));
  });
  const hasAll = allOf(terms);
  if (terms.length < 2) return hasAll;
  // Of a row's many related ones, a single one has to do for all terms.
  const names = new Set(parts.map(([, , path = ""]) => path.split("__")[0]!));
  return (row) => somePasses(joinedRowsOf(row, names), hasAll);
}

/** A row once for each choice among the values of these fields, as a join in SQL gives it. */
function joinedRowsOf(row: Row, names: Iterable<string>): Row[] {
  let joined = [row];
  for (const name of names) {
    const values = row[name];
    if (!Array.isArray(values) || values.length < 2) continue;
    joined = joined.flatMap((each) => values.map((value) => ({ ...each, [name]: [value] })));
  }
  return joined;
}

/** Tests the value at the end of a path. Of many values, any one will do. */
function fieldTestOf([name = "", ...rest]: string[], test: ValueTest): RowTest {
  const testInner = rest.length ? fieldTestOf(rest, test) : undefined;
  const isByKey = !rest.length || rest.length === 1 && isKeyName(rest[0]!);
  const testValue = (value: unknown): boolean | undefined => {
    if (value === undefined) return undefined;
    if (value === null) return test(null);
    if (typeof value !== "object") return isByKey ? test(value) : undefined;
    if (Array.isArray(value)) return value.length ? somePasses(value, testValue) : test(null);
    return testInner ? testInner(value as Row) : testValue(idIn(value as Row));
  };
  return (row) => testValue(fieldIn(row, name));
}

/** A relation may be written as `bed_id` and shown as `bed`. */
function fieldIn(row: Row, name: string): unknown {
  const value = row[name];
  if (value !== undefined) return value;
  if (name === "pk") return row.id;
  return name.endsWith("_id") ? row[name.slice(0, -3)] : row[`${name}_id`];
}

function isKeyName(name: string): boolean {
  return name === "id" || name === "pk";
}

function sortKeysOf({ params, sample }: ListContext): SortKey[] | undefined {
  const terms = params.getAll("ordering").at(-1)?.split(",").map((term) => term.trim()) ?? [];
  const keys = terms.filter(Boolean).map((term): SortKey => {
    const [name = "", ...rest] = term.replace(/^-/, "").split("__");
    const inside = (value: unknown, inner: string): unknown => value && asRow(value)[inner];
    return {
      valueOf: (row) => rest.length ? rest.reduce(inside, row[name]) : fieldIn(row, name),
      isDescending: term.startsWith("-"),
    };
  });
  const areShown = !sample || keys.every(({ valueOf }) => valueOf(sample) !== undefined);
  return keys.length && areShown ? keys : undefined;
}

function windowOf(
  { params, pageParam }: ListContext,
  { size: usualSize = Infinity, nextParams }: KnownPaging,
  page?: number,
): PageWindow | undefined {
  // A paginator takes no notice of another's parameters.
  const isForeign = (param: string, own: string): boolean =>
    params.has(param) && !!nextParams && !nextParams.includes(own);
  const hasForeignParams = isForeign("limit", "offset") || isForeign("offset", "offset") ||
    isForeign(pageParam, pageParam) || params.has("page_size") && nextParams?.includes("offset");
  if (hasForeignParams || params.has("cursor")) return;
  const size = countOf(params.get("limit") ?? params.get("page_size"), 1, usualSize);
  const pagesBefore = (page ?? countOf(params.get(pageParam), 1, 1)) - 1;
  const start = countOf(params.get("offset"), 0, 0) + (pagesBefore && pagesBefore * size);
  return isNaN(size + pagesBefore + start) ? undefined : { start, size };
}

function changeRulesOf({ sample }: ListContext, param?: string): ChangeRules | undefined {
  if (!param) return;
  const named = param.replace(/__gte?$|_after$|_since$/, "");
  const field = !sample || named in sample
    ? named
    : Object.keys(sample).find((name) => /^(date_|last_)?(updated|modified|changed)/.test(name));
  if (!field) return;
  return {
    param,
    newestFirst: { ordering: `-${field}` },
    timeOf: (row) => row[field],
    after(row, margin): string {
      const text = `${row[field]}`;
      const time = Date.parse(/(Z|[+-]\d\d:?\d\d)$/.test(text) ? text : `${text}Z`);
      // Whole seconds cannot tell apart the edits of a second that may not be over.
      const mayBeShared = !text.includes(".") && Math.abs(Date.now() - time) < CLOCK_TOLERANCE;
      const spelled = new Date(time - margin + (mayBeShared ? -1 : 1)).toISOString();
      return /(Z|[+-]\d\d:?\d\d)$/.test(text) ? spelled : spelled.slice(0, -1);
    },
  };
}
