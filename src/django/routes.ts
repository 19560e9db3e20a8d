import { type Row, toKey } from "../base/mod.ts";
import type { Routes } from "../cache/mod.ts";
import { baseOf, decode, type FilterMode, isWithin, originOf } from "../url/mod.ts";
import type { DjangoOptions } from "./options.ts";

/** An object's URL: its origin, its folder's path, and its key. */
const LINK = /^(\w+:\/\/[^/]+|)([^?#]*)\/([^/?#]+?)(?:\.json)?\/?(?:[?#]|$)/;
const MAX_INNER_HOSTS = 100;
/** Those of DRF's own paginators and ordering filter. */
const PAGING_PARAMS = ["page", "page_size", "limit", "offset", "cursor", "ordering"];
/** What django-filter puts after the name of a field. */
const FILTER_SUFFIX = /__.*|_(after|before|min|max|id)$/;

/** How DRF spells its URLs. */
export class DjangoRoutes implements Routes {
  readonly pagingParams: readonly string[];
  /** The usual names for ordering are among these, as each may also be a field to filter by. */
  readonly filterParams = ["search", "sort", "sort_by", "order", "order_by", "orderby"];
  readonly fieldParams = ["fields", "omit", "expand"];
  /** The usual names of filters that are declared with `exclude=True`. */
  readonly filterMode: FilterMode = (param) =>
    /exclude|(^|_)(not|ne)(_|$)|!$/.test(param) ? "none" : "any";
  readonly abbreviated: boolean | undefined;
  readonly #base: string;
  readonly #trailingSlash: boolean;
  /** The public names of hosts that only the server's own links use. */
  readonly #outerNames = new Map<string, string>();

  /** Rows have shown links that start at the host's root, and so include the base's path. */
  #hasRootLinks = false;

  constructor(options: DjangoOptions) {
    const { baseURL, trailingSlash = true, abbreviatedFolderContents, pageParam = "page" } =
      options;
    this.pagingParams = [...PAGING_PARAMS, pageParam];
    this.abbreviated = abbreviatedFolderContents;
    this.#base = baseOf(baseURL) ?? "";
    this.#trailingSlash = trailingSlash;
  }

  normalize(given: URL): URL {
    const outward = this.#outward(given.href);
    const rest = outward.slice(this.#base.length);
    const isDoubled = this.#hasRootLinks && isWithin(outward, this.#base);
    const href = isDoubled && fromRoot(rest, this.#base) || outward;
    const url = href === given.href ? given : new URL(href);
    if (this.#trailingSlash && !/(\/|\.json)$/.test(url.pathname)) url.pathname += "/";
    return url;
  }

  /** django-filter takes these two look-ups with commas. Of repeated values it would use the last. */
  spellArray(name: string, values: string[]): [string, string][] {
    return /__(in|range)$/.test(name)
      ? [[name, `${values}`]]
      : values.map((value) => [name, value]);
  }

  canonicalize(url: URL): void {
    if (url.pathname.endsWith(".json")) url.pathname = url.pathname.slice(0, -".json".length);
    if (url.search && url.searchParams.get("format") === "json") url.searchParams.delete("format");
  }

  filtersField(param: string, row: Row): boolean {
    return Object.hasOwn(row, param) || Object.hasOwn(row, param.replace(FILTER_SUFFIX, ""));
  }

  hasWholeRows(): boolean {
    return this.abbreviated === false;
  }

  /** The key in a row's `url`, if that points into the folder. */
  linkKeyOf(row: Row, folder: string): unknown {
    if (typeof row.url !== "string") return;
    const [, origin = "", path, segment = ""] = LINK.exec(row.url) ?? [];
    const [id, key] = [idIn(row), decode(segment)];
    if (origin + path === folder) return key;
    if (!origin && originOf(folder) + path === folder) {
      this.#hasRootLinks ||= isWithin(folder, this.#base);
      return key;
    }
    const fitsId = id === undefined || toKey(id) === toKey(key);
    if (!path || !folder.endsWith(path) || !fitsId) return;
    // Only the home server is believed, and it cannot be given away.
    const isInnerHost = origin && isWithin(folder, this.#base) && !isWithin(this.#base, origin);
    if (isInnerHost && this.#outerNames.size < MAX_INNER_HOSTS) {
      this.#outerNames.set(origin, folder.slice(0, -path.length));
    }
    return key;
  }

  #outward(url: string): string {
    const origin = originOf(url);
    return (this.#outerNames.get(origin) ?? origin) + url.slice(origin.length);
  }
}

export function idIn(row: Row): unknown {
  return row.id ?? row.pk ?? row.uuid;
}

/** An object's link to itself. */
export function linkOf({ url }: Row, base: string): string | undefined {
  const [, origin, path, key] = LINK.exec(`${url}`) ?? [];
  const link = `${origin}${path}/${key}`;
  // Other schemes and `//host` would pass for paths under the base.
  if (!key || /^(\/\/|(?!https?:)\w+:)/i.test(link)) return;
  return !origin && fromRoot(link, base) || link;
}

/** A path as a URL, if it begins with the base's own path. */
function fromRoot(path: string, base: string): string | undefined {
  const url = originOf(base) + path;
  return base && isWithin(url, base) ? url : undefined;
}
