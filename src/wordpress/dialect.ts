import { isRow, type Row } from "../base/values.ts";
import type { Dialect } from "../source/dialect.ts";
import { bodyOf, preview } from "./fields.ts";
import { wordpressLogins } from "./logins.ts";
import { Lookups } from "./lookups.ts";
import type { WordpressOptions } from "./options.ts";
import { Originals } from "./originals.ts";
import { WORDPRESS_PAGES } from "./pages.ts";
import { WordpressReplies } from "./replies.ts";
import { wordpressRoutes } from "./routes.ts";
import type { Site } from "./site.ts";
import { sendWrites } from "./writes.ts";

/** What WordPress does its own way. */
export function wordpressDialect(site: Site, options: WordpressOptions): Dialect {
  const replies = new WordpressReplies();
  const originals = new Originals();

  const remember = (row: unknown, old?: unknown): void => originals.remember(row, old);
  return {
    routes: wordpressRoutes(site),
    replies: {
      parse(text): unknown {
        const body = replies.parse(text);
        recordsIn(body).forEach((row) => remember(row));
        return body;
      },
      explain: (body, ok, headers) => replies.explain(body, ok, headers),
    },
    pages: WORDPRESS_PAGES,
    writes: {
      linkOf: (row) => (row._links as { self?: Row[] })?.self?.[0]?.href,
      remember,
      writable: (object, copies) => bodyOf(object, copies, originals),
      send: (writes, send, options) => sendWrites(site.root, writes, send, options),
      preview,
    },
    logins: wordpressLogins(options, site.core),
    makeLookUp(access, watchdog) {
      const lookups = new Lookups(access, watchdog);
      return (spec, call, timeout) => lookups.find(spec, call, timeout);
    },
    optionNames: { source: ["nonce", "nonceURL", "permalinks"], remove: ["force", "reassign"] },
  };
}

/** The records of a list, of a batch, or of any other reply. */
function recordsIn(body: unknown): unknown[] {
  if (Array.isArray(body)) return body;
  const responses = isRow(body) && body.responses;
  return Array.isArray(responses) ? responses.map((response) => response?.body) : [body];
}
