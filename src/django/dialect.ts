import { type Row, toKey } from "../cache/values.ts";
import { parseJSON } from "../http/json.ts";
import type { Dialect } from "../source/dialect.ts";
import { baseOf, decode, isWithin } from "../source/urls.ts";
import { explain } from "./errors.ts";
import { csrfTokenOf, makeCredential } from "./logins.ts";
import type { DjangoOptions } from "./options.ts";
import { readPage } from "./pages.ts";

/** An object's URL: its origin, its folder's path, and its key. */
const LINK = /^(\w+:\/\/[^/]+|)([^?#]*)\/([^/?#]+?)(?:\.json)?\/?(?:[?#]|$)/;

/** What Django REST framework does its own way. */
export function djangoDialect(
  options: DjangoOptions,
  resolve: (url: string) => string,
): Dialect {
  const { pageParam = "page", trailingSlash = true, refreshURL } = options;
  const base = baseOf(options.baseURL) ?? "";
  /** The public names of hosts that only the server's own links use. */
  const outerNames = new Map<string, string>();

  const outward = (url: string): string => {
    const [origin] = /^\w+:\/\/[^/]+|/.exec(url)!;
    return (outerNames.get(origin) ?? origin) + url.slice(origin.length);
  };

  const keyOf = (row: Row, folder: string): unknown => {
    const id = row.id ?? row.pk ?? row.uuid;
    if (typeof row.url !== "string") return id ?? row.slug;
    // `url` may be any link: it counts only if it points into this folder.
    const [, origin = "", path, segment = ""] = LINK.exec(row.url) ?? [];
    const key = decode(segment);
    if (origin + path === folder) return key;
    const isOwn = path && folder.endsWith(path) &&
      (id === undefined || toKey(id) === toKey(key));
    if (!isOwn) return id ?? row.slug;
    // Only the home server is believed, and it cannot be given away.
    if (origin && isWithin(folder, base) && !isWithin(base, origin)) {
      if (outerNames.size < 100) {
        outerNames.set(origin, folder.slice(0, -path.length));
      }
    }
    return key;
  };

  return {
    normalize(given): URL {
      const url = new URL(outward(given.href));
      if (trailingSlash && !/(\/|\.json)$/.test(url.pathname)) {
        url.pathname += "/";
      }
      return url;
    },
    canonicalize(url): void {
      url.pathname = url.pathname.replace(/\.json$/, "");
      if (url.searchParams.get("format") === "json") url.searchParams.delete("format");
    },
    shapeParams: ["fields", "omit", "expand"],
    abbreviated: options.abbreviatedFolderContents,
    keyOf,
    linkOf({ url }): unknown {
      const [, origin, path, key] = LINK.exec(url as string) ?? [];
      return key && outward(`${origin}${path}/${key}`);
    },

    parse(text): unknown {
      try {
        return parseJSON(text);
      } catch (error) {
        throw error instanceof RangeError ? error : new Error("the reply is not JSON");
      }
    },
    explain,
    pageParam,
    readPage: (reply) => readPage(reply, pageParam),
    isPastEnd: ({ status }) => status === 404,
    write: (writes, send) => writes.map(async (it) => (await send(it)).body),

    credential: (token, refreshToken, isJWT) =>
      makeCredential(
        options,
        refreshURL && resolve(refreshURL),
        token,
        refreshToken,
        isJWT,
      ),
    cookieHeaders(): Record<string, string> {
      const token = csrfTokenOf(options);
      return token ? { "x-csrftoken": token } : {};
    },
    isExpired: ({ status, code }) => status === 401 || code === "token_not_valid",
    needsLogin: (error) =>
      error.status === 401 || error.status === 403 &&
        (error.code === "token_not_valid" || !!options.needsLogin?.(error)),
    waitsUnheard: true,
  };
}
