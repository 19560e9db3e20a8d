import { parseJSON } from "../base/mod.ts";
import type { Dialect, ReadDialect } from "../source/dialect.ts";
import { fullOptionNames } from "../source/option_names.ts";
import { baseOf } from "../url/mod.ts";
import { readEnvelope } from "./envelopes.ts";
import { explain } from "./errors.ts";
import { DjangoKeys } from "./keys.ts";
import { csrfTokenOf, djangoLogins } from "./logins.ts";
import type { DjangoOptions } from "./options.ts";
import { djangoPages } from "./pages.ts";
import { DjangoRenames } from "./renames.ts";
import { DjangoRoutes, linkOf } from "./routes.ts";

/** How to read from Django REST framework. */
export function djangoReadDialect(options: DjangoOptions): ReadDialect & { keys: DjangoKeys } {
  const routes = new DjangoRoutes(options);
  return {
    routes,
    keys: new DjangoKeys(routes, options.keyOf),
    replies: { parse: parseStrictly, explain },
    pages: djangoPages(options),
    optionNames: [{
      source: ["abbreviatedFolderContents", "pageParam", "readPage", "trailingSlash"],
    }],
  };
}

/** The same, and how to log in and write. */
export function djangoDialect(options: DjangoOptions): Dialect {
  const reads = djangoReadDialect(options);
  const base = baseOf(options.baseURL) ?? "";
  return {
    ...reads,
    writes: {
      linkOf: (row) => linkOf(row, base),
      makeRenames: (cache) => new DjangoRenames(cache, reads.keys),
      isPage: (body) => !!readEnvelope(body, new Headers()),
      cookieHeaders(): Record<string, string> {
        const token = csrfTokenOf(options);
        return token ? { "x-csrftoken": token } : {};
      },
      send: (writes, send) => writes.map(({ method, url, body }) => send({ method, url, body })),
    },
    logins: djangoLogins(options),
    optionNames: [...reads.optionNames, fullOptionNames(), {
      source: ["csrfToken", "needsLogin", "refreshURL"],
      login: ["basic"],
    }],
  };
}

function parseStrictly(text: string): unknown {
  try {
    return parseJSON(text);
  } catch (error) {
    throw error instanceof RangeError ? error : new Error("the reply is not JSON");
  }
}
