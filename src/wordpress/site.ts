import { baseOf, decode } from "../url/mod.ts";
import type { WordpressOptions } from "./options.ts";

/** Where the parts of a site's API are, in the `/wp-json` form that URLs have until they are sent. */
export interface Site {
  baseURL: string | undefined;
  /** The root of the API, or nothing if there is no base. */
  root: string;
  /** Where core's routes begin. */
  core: string;
  /** With plain permalinks, the URL that takes `rest_route`. */
  entry?: string;
}

export function siteOf({ baseURL: given, permalinks = true }: WordpressOptions): Site {
  let baseURL = baseOf(given);
  // As `rest_url()` gives it under plain permalinks.
  const route = /[?&]rest_route=([^&#]*)/.exec(given ?? "")?.[1];
  const isPlain = !permalinks || route !== undefined;
  const script = route !== undefined && baseURL?.endsWith("/index.php") ? "index.php" : "";
  if (baseURL && isPlain && !/\/wp-json(\/|$)/.test(baseURL)) {
    baseURL = baseURL.replace(/(\/index\.php)?$/, "/wp-json") +
      decode(route ?? "").replace(/\/$/, "");
  }
  const root = baseURL?.replace(/(\/wp-json)\/.*/, "$1") ?? "";
  // On WordPress.com, the site's name comes after the namespace.
  const core = /^.*\/wp\/v2(\/sites\/[^/]+)?/.exec(baseURL ?? "")?.[0] ?? `${root}/wp/v2`;
  return {
    baseURL,
    root,
    core,
    entry: isPlain && root ? root.replace(/wp-json$/, script) : undefined,
  };
}
