import type { Routes } from "../cache/spec.ts";
import { decode, withParam } from "../url/params.ts";
import { isWithin } from "../url/scope.ts";
import { slugKey } from "./lookups.ts";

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
    shapeParams: ["_fields", "_embed", "context", "password"],
    keyOf: (row) => row.id,
    aliasOf: (row) => slugKey(row.slug),
  };
}
