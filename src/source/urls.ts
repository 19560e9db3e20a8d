import type { Shortcut } from "../cache/query.ts";
import { type Key, toKey } from "../cache/values.ts";

/** A URL, taken apart. */
export interface Address extends Shortcut {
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
}

/** Where the server is. */
export interface URLOptions {
  /** Goes before every URL that is not absolute. */
  baseURL?: string;
  /** If `baseURL` is HTTPS, turns HTTP URLs into HTTPS. On by default. */
  forceHTTPS?: boolean;
}

/** How one backend spells its URLs. */
export interface URLConventions {
  /** Gives the URL to request, such as with a trailing slash. */
  normalize(url: URL): URL;
  /** Takes out what makes no difference to the reply. */
  canonicalize?(url: URL): void;
}

const ABSOLUTE = /^[a-z][\w+.-]*:\/\//i;

/** Makes URLs absolute and canonical. */
export class URLs {
  /** With no trailing slash. */
  readonly base: string | undefined;
  readonly #forceHTTPS: boolean;
  readonly #conventions: URLConventions;
  readonly #known = new Map<string, Address>();
  readonly #capacity: number;

  constructor(
    { baseURL, forceHTTPS = true }: URLOptions,
    conventions: URLConventions,
    capacity: number,
  ) {
    this.base = baseOf(baseURL);
    this.#forceHTTPS = forceHTTPS && !!this.base?.startsWith("https:");
    this.#conventions = conventions;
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
    const parsed = parse(
      isAbsolute ? url : `${this.base}/${url.replace(/^\/+/, "")}`,
    );
    if (this.#forceHTTPS) parsed.protocol = "https:";
    return isAbsolute && asGiven ? parsed : this.#conventions.normalize(parsed);
  }

  /** Remembers its answers, as parsing costs more than a cached read. */
  address(url: string): Address {
    let address = this.#known.get(url);
    if (!address) {
      const resolved = this.resolve(url);
      const { href } = resolved;
      this.#conventions.canonicalize?.(resolved);
      const { origin, pathname, searchParams } = resolved;
      searchParams.sort();
      const path = origin + trim(pathname);
      const search = `${searchParams}`;
      const cut = path.lastIndexOf("/");
      address = {
        url: href,
        id: withSearch(path, search),
        path,
        search,
        parent: path.slice(0, cut),
        key: toKey(decode(path.slice(cut + 1)))!,
        query: undefined,
      };
      if (this.#known.size > this.#capacity) this.#known.clear();
      this.#known.set(url, address);
    }
    return address;
  }

  /** The address of an object in a folder. A key is always one segment. */
  member(folder: Address, key: Key): Address {
    if (/^\.{0,2}$/.test(`${key}`)) {
      throw new TypeError(`Cannot use ${show(key)} as a key in a URL`);
    }
    const path = `${folder.path}/${encodeURIComponent(key)}`;
    return this.address(withSearch(path, folder.search));
  }

  /** The canonical form of URLs that stand for everything under them. */
  scopes(urls: readonly string[] = ["/"]): string[] {
    if (!Array.isArray(urls)) {
      throw new TypeError(`Cannot use ${show(urls)} as an array of URLs`);
    }
    return urls.map((url) => this.address(url).path);
  }
}

/** Resolves a `baseURL`, in a browser against the page. */
export function baseOf(baseURL?: string): string | undefined {
  const page = globalThis.location?.href;
  if (!baseURL && !/^http/.test(page)) return;
  const { origin, pathname } = parse(baseURL || "/", page);
  return origin + trim(pathname);
}

/** Whether a URL is one of `scopes`, or lies under one. */
export function isWithin(url: string, ...scopes: string[]): boolean {
  return scopes.some((scope) => url.startsWith(scope) && "/?".includes(url.charAt(scope.length)));
}

export function withSearch(path: string, search: string): string {
  return search ? `${path}?${search}` : path;
}

export function withParam(url: string, name: string, value: unknown): string {
  const changed = new URL(url);
  changed.searchParams.set(name, `${value}`);
  return changed.href;
}

export function paramsOf(url: string): URLSearchParams {
  return new URL(url).searchParams;
}

/** Percent-decodes text, or leaves it alone if it is not encoded. */
export function decode(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}

/** Names a wrong argument in a message. */
export function show(value: unknown): string {
  if (typeof value === "string") return `"${value}"`;
  // Only the names: the values may be private.
  return typeof value === "object" && value ? `{${Object.keys(value)}}` : String(value);
}

function trim(path: string): string {
  return path.replace(/\/+$/, "");
}

function parse(url: string, base?: string): URL {
  try {
    const parsed = new URL(url, base);
    parsed.hash = "";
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
