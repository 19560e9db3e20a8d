import { isRow } from "../base/values.ts";
import type { Dialect } from "../source/dialect.ts";
import { selfLinkOf } from "./copies.ts";
import { preview, writableOf } from "./fields.ts";
import { wordpressLogins } from "./logins.ts";
import { makeLookUp } from "./lookups.ts";
import type { WordpressOptions } from "./options.ts";
import { Originals } from "./originals.ts";
import { WORDPRESS_PAGES } from "./pages.ts";
import { WordpressReplies } from "./replies.ts";
import { replyShapeOf, wordpressRoutes } from "./routes.ts";
import type { Site } from "./site.ts";
import { sendWrites } from "./writes.ts";

/** What WordPress does its own way. */
export function wordpressDialect(site: Site, options: WordpressOptions): Dialect {
  const replies = new WordpressReplies();
  const originals = new Originals();
  return {
    routes: wordpressRoutes(site),
    replies: {
      parse(text, request): unknown {
        const body = replies.parse(text);
        const shape = replyShapeOf(request);
        for (const row of recordsIn(body)) originals.receive(row, shape);
        return body;
      },
      explain: (body, ok, headers) => replies.explain(body, ok, headers),
    },
    pages: WORDPRESS_PAGES,
    writes: {
      linkOf: selfLinkOf,
      remember: (row, old) => originals.remember(row, old),
      forget: () => originals.forget(),
      writable: (object, copies) => writableOf(object, copies, originals),
      send: (writes, send, options) => sendWrites(site.root, writes, send, options),
      preview,
    },
    logins: wordpressLogins(options, site.core),
    makeLookUp,
    optionNames: { source: ["nonce", "nonceURL", "permalinks"], remove: ["force", "reassign"] },
  };
}

/** The records of a list, of a batch, or of any other reply. */
function recordsIn(body: unknown): unknown[] {
  if (Array.isArray(body)) return body;
  const responses = isRow(body) && body.responses;
  return Array.isArray(responses) ? responses.map((response) => response?.body) : [body];
}
