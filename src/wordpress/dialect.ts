import { isRow } from "../base/mod.ts";
import type { Dialect, ReadDialect } from "../source/dialect.ts";
import { fullOptionNames } from "../source/option_names.ts";
import { selfLinkOf } from "./copies.ts";
import { editFinderOf, preview } from "./fields.ts";
import { wordpressLogins } from "./logins.ts";
import { makeLookUp } from "./lookups.ts";
import type { WordpressOptions } from "./options.ts";
import { Originals } from "./originals.ts";
import { WORDPRESS_PAGES } from "./pages.ts";
import { wordpressReplies } from "./replies.ts";
import { replyShapeOf, wordpressKeys, wordpressRoutes } from "./routes.ts";
import type { Site } from "./site.ts";
import { sendWrites } from "./writes.ts";

/** How to read from WordPress. */
export function wordpressReadDialect(site: Site, { keyOf }: WordpressOptions): ReadDialect {
  return {
    routes: wordpressRoutes(site),
    keys: wordpressKeys(keyOf),
    replies: wordpressReplies(),
    pages: WORDPRESS_PAGES,
    makeLookUp,
    optionNames: [{ source: ["permalinks"] }],
  };
}

/** The same, and how to log in and write. */
export function wordpressDialect(site: Site, options: WordpressOptions): Dialect {
  const reads = wordpressReadDialect(site, options);
  const originals = new Originals();
  const edits = editFinderOf(originals);
  return {
    ...reads,
    replies: {
      ...reads.replies,
      parse(text, request): unknown {
        const body = reads.replies.parse(text, request);
        const shape = replyShapeOf(request);
        for (const row of recordsIn(body)) originals.receive(row, shape);
        return body;
      },
    },
    writes: {
      linkOf: selfLinkOf,
      send: (writes, send, options, context) =>
        sendWrites(
          site.root,
          writes,
          send,
          options,
          (write) => edits.findAtServer(context, write, send),
        ),
      preview,
      edits,
    },
    logins: wordpressLogins(options, site.core),
    optionNames: [...reads.optionNames, fullOptionNames(), {
      source: ["nonce", "nonceURL"],
      DELETE: ["force", "reassign"],
    }],
  };
}

/** The records of a list, of a batch, or of any other reply. */
function recordsIn(body: unknown): unknown[] {
  if (Array.isArray(body)) return body;
  const responses = isRow(body) && body.responses;
  return Array.isArray(responses) ? responses.map((response) => response?.body) : [body];
}
