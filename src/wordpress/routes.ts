import { isRow, type Key, type Row, toKey } from "../base/mod.ts";
import type { Keys, Routes } from "../cache/mod.ts";
import { isWrite, type Request } from "../http/mod.ts";
import { decode, type FilterMode, isWithin, paramsOf, withParam } from "../url/mod.ts";
import { folderEnd, isCoreRoute, nameFieldOf } from "./core_routes.ts";
import { slugKey } from "./lookups.ts";
import type { WordpressOptions } from "./options.ts";
import type { Site } from "./site.ts";

const PAGING_PARAMS = ["page", "per_page", "offset", "order", "orderby"];

/** The filters of core's lists. A plugin's parameter may change records. */
const FILTER_PARAMS = [
  "after",
  "area",
  "author",
  "author_email",
  "author_exclude",
  "before",
  "capabilities",
  "categories",
  "categories_exclude",
  "exclude",
  "format",
  "has_published_posts",
  "hide_empty",
  "ignore_sticky",
  "include",
  "media_type",
  "menu_order",
  "menus",
  "mime_type",
  "modified_after",
  "modified_before",
  "parent",
  "parent_exclude",
  "post",
  "post_type",
  "roles",
  "search",
  "search_columns",
  "search_semantics",
  "sidebar",
  "slug",
  "status",
  "sticky",
  "tags",
  "tags_exclude",
  "tax_relation",
  "type",
  "who",
];

/** What a comma-separated list can hold. */
const SIMPLE_VALUE = /^[^\s,]+$/;

/** How WordPress spells its URLs. */
export function wordpressRoutes({ root, core, entry }: Site): Routes {
  return {
    normalize(url): URL {
      const route = url.searchParams.get("rest_route");
      if (route) {
        url.searchParams.delete("rest_route");
        url.pathname = url.pathname.replace(/\/(index\.php)?$|$/, "/wp-json") + route;
      }
      // The usual `/wp/v2/posts` works too under a base that has the namespace.
      return isWithin(url.href, `${core}/wp/v2`)
        ? new URL(url.href.replace(`${core}/wp/v2`, () => core))
        : url;
    },
    spellArray: (name, values) =>
      values.every((value) => SIMPLE_VALUE.test(value))
        ? [[name, `${values}`]]
        : values.map((value) => [`${name}[]`, value]),
    canonicalize({ searchParams: params }): void {
      for (const name of new Set(params.keys())) {
        const values = params.getAll(name);
        const plain = name.slice(0, -2);
        if (!name.endsWith("[]") || !FILTER_PARAMS.includes(plain)) continue;
        if (!values.every((value) => SIMPLE_VALUE.test(value))) continue;
        params.delete(name);
        params.set(plain, `${values}`);
      }
    },
    onWire(url): string {
      if (!entry || !isWithin(url, root)) return url;
      const [route = "", ...search] = url.slice(root.length).split("?");
      return withParam(`${entry}?${search.join("?")}`, "rest_route", decode(route) || "/");
    },
    folderEnd,
    pagingParams: PAGING_PARAMS,
    filterParams: FILTER_PARAMS,
    fieldParams: ["_fields", "_embed", "context"],
    filterMode(param, params): ReturnType<FilterMode> {
      const name = param.replace(/\[.*/, "");
      if (/(^|_)exclude$/.test(name)) return "none";
      return params.get(`${name}[operator]`) === "AND" ? "all" : "any";
    },
    replyShape: "context=edit",
    // Core marks raw text as such. A plugin may put it where a read has the rendered text.
    hasRawReplies: (folder) => !isCoreRoute(folder),
    hasWholeRows: isCoreRoute,
  };
}

/** Records go by their id or name, and can be found by their slug too. */
export function wordpressKeys(rule: WordpressOptions["keyOf"]): Keys {
  const fieldOf = (folder: string): string => nameFieldOf(folder) ?? "id";
  return {
    keyOf(row, folder): Key | undefined {
      if (!isRow(row)) return;
      const chosen = rule?.(row, `${folder}/`);
      // The results of a search are of several types, whose ids collide.
      if (chosen != null || folder.endsWith("/search")) return toKey(chosen);
      return toKey(typeof row.id === "number" ? row.id : row[fieldOf(folder)]);
    },
    aliasOf: (row) => slugKey((row as Row | undefined)?.slug),
    fieldsOf: (folder) => [fieldOf(folder)],
  };
}

/** The parameters that shape the records in the reply to a request. */
export function replyShapeOf(request: Request): string {
  if (isWrite(request)) return "context=edit";
  const isShaping = ([name]: [string, string]): boolean =>
    ![...PAGING_PARAMS, ...FILTER_PARAMS].includes(name.replace(/\[.*/, ""));
  return `${new URLSearchParams([...paramsOf(request.url)].filter(isShaping).sort())}`;
}
