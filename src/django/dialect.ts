import { parseJSON } from "../base/json.ts";
import type { Dialect } from "../source/dialect.ts";
import { readEnvelope } from "./envelopes.ts";
import { explain } from "./errors.ts";
import { djangoLogins } from "./logins.ts";
import type { DjangoOptions } from "./options.ts";
import { djangoPages } from "./pages.ts";
import { DjangoRoutes } from "./routes.ts";

/** What Django REST framework does its own way. */
export function djangoDialect(options: DjangoOptions): Dialect {
  const routes = new DjangoRoutes(options);
  return {
    routes,
    replies: { parse: parseStrictly, explain },
    pages: djangoPages(options),
    writes: {
      linkOf: (row) => routes.linkOf(row),
      isPage: (body) => !!readEnvelope(body, new Headers()),
      send: (writes, send) => writes.map(send),
    },
    logins: djangoLogins(options),
    optionNames: {
      login: ["basic"],
      source: [
        "abbreviatedFolderContents",

        "csrfToken",
        "needsLogin",
        "pageParam",
        "readPage",
        "refreshURL",
        "trailingSlash",
      ],
    },
  };
}

function parseStrictly(text: string): unknown {
  try {
    return parseJSON(text);
  } catch (error) {
    throw error instanceof RangeError ? error : new Error("the reply is not JSON");
  }
}
