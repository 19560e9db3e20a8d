import { toKey } from "../base/key.ts";
import type { Row } from "../base/values.ts";
import type { Routes } from "../cache/spec.ts";
import { decode } from "../url/params.ts";
import { isWithin, originOf } from "../url/scope.ts";
import { baseOf } from "../url/urls.ts";
import type { DjangoOptions } from "./options.ts";

/** An object's URL: its origin, its folder's path, and its key. */
const LINK = /^(\w+:\/\/[^/]+|)([^?#]*)\/([^/?#]+?)(?:\.json)?\/?(?:[?#]|$)/;
const MAX_INNER_HOSTS = 100;
/** Those of DRF's own paginators and ordering filter. */
const PAGING_PARAMS = ["page", "page_size", "limit", "offset", "cursor", "ordering"];
/** What django-filter puts after the name of a field. */
const FILTER_SUFFIX = /__.*|_(after|before|min|max|id)$/;

/** How DRF spells its URLs, and keys its objects. */
export class DjangoRoutes implements Routes {
  readonly pagingParams: readonly string[];
  readonly filterParams = ["search"];
  readonly outlineParams = ["fields", "omit", "expand"];
  readonly abbreviated: boolean | undefined;
  readonly #base: string;
  readonly #trailingSlash: boolean;
  /** The public names of hosts that only the server's own links use. */
  readonly #outerNames = new Map<string, string>();

  constructor(options: DjangoOptions) {
    const { baseURL, trailingSlash = true, abbreviatedFolderContents, pageParam = "page" } =
      options;
    this.pagingParams = [...PAGING_PARAMS, pageParam];
    this.abbreviated = abbreviatedFolderContents;
    this.#base = baseOf(baseURL) ?? "";
    this.#trailingSlash = trailingSlash;
  }

  normalize(given: URL): URL {
    const url = new URL(this.#outward(given.href));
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
    url.pathname = url.pathname.replace(/\.json$/, "");
    if (url.searchParams.get("format") === "json") url.searchParams.delete("format");
  }

  filtersField(param: string, row: Row): boolean {
    return Object.hasOwn(row, param) || Object.hasOwn(row, param.replace(FILTER_SUFFIX, ""));
  }

  idOf(row: Row): unknown {
    return row.id ?? row.pk ?? row.uuid;
  }

  keyOf(row: Row, folder: string): unknown {
    const id = this.idOf(row);
    if (typeof row.url !== "string") return id ?? row.slug;
    // `url` may be any link: it counts only if it points into this folder.
    const [, origin = "", path, segment = ""] = LINK.exec(row.url) ?? [];
    const key = decode(segment);
    if (origin + path === folder) return key;
    const fitsId = id === undefined || toKey(id) === toKey(key);
    if (!path || !folder.endsWith(path) || !fitsId) return id ?? row.slug;
    // Only the home server is believed, and it cannot be given away.
    const isInnerHost = origin && isWithin(folder, this.#base) && !isWithin(this.#base, origin);
    if (isInnerHost && this.#outerNames.size < MAX_INNER_HOSTS) {
      this.#outerNames.set(origin, folder.slice(0, -path.length));
    }
    return key;
  }

  /** An object's own URL. */
  linkOf({ url }: Row): string | undefined {
    const [, origin, path, key] = LINK.exec(`${url}`) ?? [];
    return key && this.#outward(`${origin}${path}/${key}`);
  }

  #outward(url: string): string {
    const origin = originOf(url);
    return (this.#outerNames.get(origin) ?? origin) + url.slice(origin.length);
  }
}
