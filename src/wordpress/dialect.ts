import type { Row } from "../base/values.ts";
import type { Dialect } from "../source/dialect.ts";
import { Fields, preview, toView } from "./fields.ts";
import { WORDPRESS_LOGINS } from "./logins.ts";
import { Lookups } from "./lookups.ts";
import { WORDPRESS_PAGES } from "./pages.ts";
import { explain, parseNoisy } from "./replies.ts";
import { wordpressRoutes } from "./routes.ts";
import { sendWrites } from "./writes.ts";

/** What WordPress does its own way. `root` is the URL of its API. */
export function wordpressDialect(root: string, permalinks: boolean): Dialect {
  const fields = new Fields();
  const lookups = new Lookups();
  return {
    routes: wordpressRoutes(root, permalinks),
    replies: { parse: (text) => fields.note(parseNoisy(text)), explain },
    pages: WORDPRESS_PAGES,
    writes: {
      linkOf: (row) => (row._links as { self?: Row[] })?.self?.[0]?.href,
      writable: (object, copies) => fields.writable(object, copies),
      send: (writes, send, options) => sendWrites(root, writes, send, options),
      shapesOf: (row) => ({ "": fields.note(toView(row)), "context=edit": fields.note(row) }),
      preview,
    },
    logins: WORDPRESS_LOGINS,
    lookUp: (spec, access, call) => lookups.find(spec, access, call),
  };
}
