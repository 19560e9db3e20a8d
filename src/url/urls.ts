import { type Key, show, toKey } from "../base/mod.ts";
import { decode, type Params, type SpellArray, withParams, withSearch } from "./params.ts";
import { isWithin, originOf } from "./scope.ts";
import { TempIds } from "./temp_ids.ts";

/** A URL, taken apart. */
export interface Address {
  /** What to request. */
  url: string;
  /** With sorted parameters and no trailing slash. */
  id: string;
  /** The canonical URL without its parameters. */
  path: string;
  /** The sorted parameters, without `?`. */
  search: string;
  /** `path` without its last segment, and that segment. */
  parent: string;
  key: Key;
  /** Room for what a user of the address wants to find again with no look-up. */
  memo: unknown;
}

/** The options that say where a source's server is. */
export interface URLOptions {
  /**
   * The API's root, which goes before every URL that is not absolute, even one that starts with a
   * slash. By default, the page's origin. Outside a browser, relative URLs need it.
   */
  baseURL?: string;
  /**
   * If `baseURL` is HTTPS, turns every HTTP URL into HTTPS, such as a link from behind a proxy. On
   * by default.
   */
  forceHTTPS?: boolean;
}

/** How one backend spells its URLs. */
export interface URLConventions {
  /** Gives the URL to request, such as with a trailing slash. It may change the given one. */
  normalize(url: URL): URL;
  spellArray: SpellArray;
  /** Takes out what makes no difference to the reply. */
  canonicalize?(url: URL): void;
  /** Where the folder of a path ends, if its key is more than the last segment. */
  folderEnd?(path: string): number | undefined;
  /** The form that a normalised URL has on the wire. */
  onWire?(url: string): string;
}

const ABSOLUTE = /^[a-z][\w+.-]*:\/\//i;

/** Makes URLs absolute and canonical, with real ids in the place of temporary ones. */
export class URLs {
  /** With no trailing slash. */
  readonly base: string | undefined;
  readonly #forceHTTPS: boolean;
  readonly conventions: URLConventions;
  readonly tempIds: TempIds = new TempIds();
  readonly #known = new Map<string, Address>();
  readonly #capacity: number;

  constructor(
    { baseURL, forceHTTPS = true }: URLOptions,
    conventions: URLConventions,
    capacity: number,
  ) {
    this.base = baseOf(baseURL);
    this.#forceHTTPS = forceHTTPS && !!this.base?.startsWith("https:");
    this.conventions = conventions;
    this.#capacity = capacity;
  }

  /** With `asGiven`, an absolute URL is spared the backend's conventions. */
  resolve(url: string, asGiven?: boolean): URL {
    if (typeof url !== "string") {
      throw new TypeError(`Cannot use ${show(url)} as a URL`);
    }
    const isAbsolute = ABSOLUTE.test(url);
    if (!isAbsolute && !this.base) {
      throw new TypeError(`Cannot resolve ${show(url)} without a baseURL`);
    }
    const absolute = isAbsolute ? url : `${this.base}/${url.replace(/^\/+/, "")}`;
    const parsed = parse(this.tempIds.resolve(absolute));
    if (this.#forceHTTPS) parsed.protocol = "https:";
    return isAbsolute && asGiven ? parsed : this.conventions.normalize(parsed);
  }

  withParams(url: string, params: Params | undefined): string {
    if (params == null || typeof url !== "string") return url;
    return withParams(url, params, this.conventions.spellArray);
  }

  /** Remembers its answers, as parsing costs more than a cached read. */
  address(given: string, params?: Params): Address {
    const url = this.tempIds.resolve(this.withParams(given, params));
    const known = this.#known.get(url);
    if (known) return known;
    const address = this.#parse(url);
    if (this.#known.size > this.#capacity) this.#known.clear();
    this.#known.set(url, address);
    // A write asks again by the URL that it is sent to.
    if (url === address.id) this.#known.set(address.url, address);
    return address;
  }

  onWire(url: string): string {
    return this.conventions.onWire?.(url) ?? url;
  }

  /** Whether a URL has the origin of the base. With no base, any has. */
  hasBaseOrigin(url: string): boolean {
    return !this.base || isWithin(url, originOf(this.base));
  }

  isUnderBase(url: string): boolean {
    return !!this.base && isWithin(url, this.base);
  }

  /** The base if a URL lies under it, or else the URL's origin. */
  rootOf(url: string): string {
    return this.isUnderBase(url) ? this.base! : originOf(url);
  }

  /** The canonical form of URLs that stand for everything under them. */
  scopes(urls: readonly string[] = ["/"]): string[] {
    if (!Array.isArray(urls)) {
      throw new TypeError(`Cannot use ${show(urls)} as an array of URLs`);
    }
    return urls.map((url) => this.address(url).path);
  }

  #parse(url: string): Address {
    const resolved = this.resolve(url);
    const { href } = resolved;
    this.conventions.canonicalize?.(resolved);
    const { origin, pathname } = resolved;
    const path = origin + trim(pathname);
    const search = resolved.search && sorted(resolved.searchParams);
    const cut = this.conventions.folderEnd?.(path) ?? path.lastIndexOf("/");
    return {
      url: href,
      id: withSearch(path, search),
      path,
      search,
      parent: path.slice(0, cut),
      key: toKey(decode(path.slice(cut + 1)))!,
      memo: undefined,
    };
  }
}

/** The address of an object in a folder. A key is one segment, unless the route takes more. */
export function memberOf(urls: URLs, folder: Address, key: Key): Address {
  const segment = encodeURIComponent(key);
  const literal = `${folder.path}/${segment.replaceAll("%2F", "/")}`;
  const keepsSlashes = urls.conventions.folderEnd?.(literal) === folder.path.length;
  if (isDots(key) || keepsSlashes && /\/\.\.?(\/|$)/.test(literal)) {
    throw new TypeError(`Cannot use ${show(key)} as a key in a URL`);
  }
  return urls.address(
    withSearch(keepsSlashes ? literal : `${folder.path}/${segment}`, folder.search),
  );
}

/** Whether a key would name the folder or its parent in a URL. */
export function isDots(key: Key): boolean {
  return /^\.{0,2}$/.test(`${key}`);
}

/** Resolves a `baseURL`, in a browser against the page. */
export function baseOf(baseURL?: string): string | undefined {
  const page = globalThis.location?.href;
  if (!baseURL && !page?.startsWith("http")) return;
  const { origin, pathname } = parse(baseURL || "/", page);
  return origin + trim(pathname);
}

function sorted(params: URLSearchParams): string {
  params.sort();
  return `${params}`;
}

function trim(path: string): string {
  return path.replace(/\/+$/, "");
}

function parse(url: string, base?: string): URL {
  try {
    const parsed = new URL(url, base);
    // Each setter parses the URL again.
    if (url.includes("#")) parsed.hash = "";
    const { protocol, username, password } = parsed;
    if (/^https?:/.test(protocol) && !username && !password) return parsed;
  } catch {
    // Refused below.
  }
  throw new TypeError(
    `Cannot use ${
      show(url.replace(/\/\/.*@/, "//…@"))
    }: expected an absolute HTTP URL with no password`,
  );
}
