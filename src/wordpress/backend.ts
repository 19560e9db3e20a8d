import { asRow, isRow } from "../base/mod.ts";
import type { Backend, ReadBackend } from "../source/backend.ts";
import { fullOptionNames } from "../source/option_names.ts";
import { mergesMembers, selfLinkOf } from "./copies.ts";
import { editFinderOf, preview } from "./fields.ts";
import { wordpressLogins } from "./logins.ts";
import { makeLookUp } from "./lookups.ts";
import type { WordpressOptions } from "./options.ts";
import { Originals } from "./originals.ts";
import { WORDPRESS_PAGES } from "./pages.ts";
import { wordpressReplies } from "./replies.ts";
import { replyShapeOf, wordpressKeys, wordpressRoutes } from "./routes.ts";
import type { Site } from "./site.ts";
import { WORDPRESS_TRAITS } from "./traits.ts";
import { WORDPRESS_USERS } from "./users.ts";
import { outlivesDelete, sendWrites } from "./writes.ts";

/** How to read from WordPress. */
export function wordpressReadBackend(site: Site, { keyOf }: WordpressOptions): ReadBackend {
  return {
    name: "wordpress",
    routes: wordpressRoutes(site),
    keys: wordpressKeys(keyOf),
    replies: wordpressReplies(),
    pages: WORDPRESS_PAGES,
    makeLookUp,
    users: WORDPRESS_USERS,
    optionNames: [{ source: ["permalinks"] }],
  };
}

/** How to read from WordPress, log in to it, and write to it. */
export function wordpressBackend(site: Site, options: WordpressOptions): Backend {
  const reads = wordpressReadBackend(site, options);
  const originals = new Originals();
  const edits = editFinderOf(originals);
  return {
    ...reads,
    replies: {
      ...reads.replies,
      parse(text, request): unknown {
        const body = reads.replies.parse(text, request);
        const shape = replyShapeOf(request);
        const path = request.url === `${site.root}/batch/v1` ? undefined : request.url;
        for (const row of recordsIn(body)) originals.receive(row, shape, path);
        return body;
      },
    },
    writes: {
      linkOf: selfLinkOf,
      send: (writes, send, options, cache) =>
        sendWrites(
          site.root,
          writes,
          send,
          options,
          (write) => edits.findAtServer(cache, write, send),
        ),
      preview,
      mergesMembers,
      remember: (row, old, spec) => originals.remember(row, old, spec?.shape, spec?.folder),
      outlivesDelete,
      maySaveInPart: (error) => !!WORDPRESS_TRAITS.partialSaves?.mayFollow(asRow(error)),
      edits,
    },
    traits: WORDPRESS_TRAITS,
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
