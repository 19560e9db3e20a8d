import { parseJSON } from "../base/mod.ts";
import type { Backend, ReadBackend } from "../source/backend.ts";
import { fullOptionNames } from "../source/option_names.ts";
import { baseOf } from "../url/mod.ts";
import { readEnvelope } from "./envelopes.ts";
import { explain } from "./errors.ts";
import { DjangoKeys } from "./keys.ts";
import { csrfTokenOf, djangoLogins } from "./logins.ts";
import type { DjangoOptions } from "./options.ts";
import { djangoPages } from "./pages.ts";
import { editsAsRead } from "./relations.ts";
import { DjangoRenames } from "./renames.ts";
import { DjangoRoutes, linkOf } from "./routes.ts";
import { DJANGO_TRAITS } from "./traits.ts";
import { DJANGO_USERS } from "./users.ts";

/** How to read from Django REST framework. */
export function djangoReadBackend(options: DjangoOptions): ReadBackend & { keys: DjangoKeys } {
  const routes = new DjangoRoutes(options);
  return {
    name: "django",
    routes,
    keys: new DjangoKeys(routes, options.keyOf),
    replies: { parse: parseStrictly, explain, unwrap: options.readItem },
    pages: djangoPages(options),
    users: DJANGO_USERS,
    optionNames: [{
      source: ["abbreviatedFolderContents", "pageParam", "readItem", "readPage", "trailingSlash"],
    }],
  };
}

/** How to read from Django REST framework, log in to it, and write to it. */
export function djangoBackend(options: DjangoOptions): Backend {
  const reads = djangoReadBackend(options);
  const base = baseOf(options.baseURL) ?? "";
  return {
    ...reads,
    cookieHeaders(): Record<string, string> {
      const token = csrfTokenOf(options);
      return token ? { "x-csrftoken": token } : {};
    },
    logins: djangoLogins(options),
    writes: {
      linkOf: (row) => linkOf(row, base),
      editsAsRead,
      makeRenames: (cache) => new DjangoRenames(cache, reads.keys),
      isPage: (body) => !!readEnvelope(body, new Headers()),
      send: (writes, send) =>
        writes.map(({ method, url, body }) =>
          send({ method, url, body, isItem: method !== "DELETE" })
        ),
    },
    traits: DJANGO_TRAITS,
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
