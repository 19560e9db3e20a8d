import type { Routes } from "../cache/spec.ts";
import { decode, withParam } from "../url/params.ts";
import { isWithin } from "../url/scope.ts";
import { folderEnd, nameFieldOf } from "./core_routes.ts";
import { slugKey } from "./lookups.ts";

/** The paging, ordering and filters of core's lists. A plugin's parameter may change records. */
const SELECTING_PARAMS = [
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
  "offset",
  "order",
  "orderby",
  "page",
  "parent",
  "parent_exclude",
  "per_page",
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

/**
 * How WordPress spells its URLs, and keys its records. `root` is the URL of its API, in the
 * `/wp-json` form that all URLs have until they go on the wire.
 */
export function wordpressRoutes(root: string, permalinks: boolean): Routes {
  return {
    normalize(url): URL {
      const route = url.searchParams.get("rest_route");
      if (route) {
        url.searchParams.delete("rest_route");
        url.pathname = url.pathname.replace(/\/(index\.php)?$|$/, "/wp-json") + route;
      }
      return url;
    },
    onWire(url): string {
      if (permalinks || !root || !isWithin(url, root)) return url;
      const [route = "", ...search] = url.slice(root.length).split("?");
      const site = root.replace(/wp-json$/, "");
      return withParam(`${site}?${search.join("?")}`, "rest_route", decode(route) || "/");
    },
    folderEnd,
    selectingParams: SELECTING_PARAMS,
    outlineParams: ["_fields", "_embed", "context"],
    replyShape: "context=edit",
    keyOf(row, folder): unknown {
      // The results of a search are of several types, whose ids collide.
      if (folder.endsWith("/search")) return;
      return typeof row.id === "number" ? row.id : row[nameFieldOf(folder) ?? "id"];
    },
    aliasOf: (row) => slugKey(row.slug),
  };
}
