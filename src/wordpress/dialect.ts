import type { Row } from "../cache/values.ts";
import { requestError } from "../http/error.ts";
import type { Core } from "../source/core.ts";
import type { Credential, Dialect } from "../source/dialect.ts";
import { decode, isWithin, withParam } from "../source/urls.ts";
import { Fields, preview, toView } from "./fields.ts";
import { Lookups, slugKey } from "./lookups.ts";
import { readPage } from "./pages.ts";
import { explain, parseNoisy } from "./replies.ts";
import { sendWrites } from "./writes.ts";

/**
 * What WordPress does its own way. `root` is the URL of its API, in the
 * `/wp-json` form that all URLs have until they go on the wire.
 */
export function wordpressDialect(
  root: string,
  permalinks: boolean,
  core: () => Core,
): Dialect {
  const fields = new Fields();
  const lookups = new Lookups(core);
  return {
    normalize(url): URL {
      const route = url.searchParams.get("rest_route");
      if (route) {
        url.searchParams.delete("rest_route");
        url.pathname = url.pathname.replace(/\/(index\.php)?$|$/, "/wp-json") +
          route;
      }
      return url;
    },
    wireURL(url): string {
      if (permalinks || !root || !isWithin(url, root)) return url;
      const [route, ...search] = url.slice(root.length).split("?");
      const site = root.replace(/wp-json$/, "");
      return withParam(
        `${site}?${search.join("?")}`,
        "rest_route",
        decode(route!) || "/",
      );
    },
    shapeParams: ["_fields", "_embed", "context", "password"],
    keyOf: (row) => row.id,
    aliasOf: (row) => slugKey((row as Row).slug),
    linkOf: (row) => (row._links as { self?: Row[] })?.self?.[0]?.href,

    parse: (text) => fields.note(parseNoisy(text)),
    explain,
    pageParam: "page",
    bulkURL: (url, wanted) =>
      wanted > 10 && !/[?&](per_)?page=/.test(url) ? withParam(url, "per_page", 100) : url,
    readPage,
    isPastEnd: ({ code }) => !!code?.endsWith("invalid_page_number"),
    lookUp: (spec, call) => lookups.find(spec, call),

    writable: (object, copies) => fields.writable(object, copies),
    write: (writes, send, options) => sendWrites(root, writes, send, options),
    shapesOf: (row) => ({
      "": fields.note(toView(row)),
      "context=edit": fields.note(row),
    }),
    preview,

    credential: (token) => ({
      token,
      headers: () => ({ authorization: `Basic ${token}` }),
    }),
    isExpired: ({ code }) => code === "rest_cookie_invalid_nonce",
    needsLogin: ({ status }) => status === 401,
  };
}

/** The credential of a user who is logged in by cookie. */
export function nonceCredential(token: string, url?: string): Credential {
  const credential: Credential = {
    token,
    usesCookies: true,
    headers: () => ({ "x-wp-nonce": credential.token }),
  };
  if (!url) return credential;
  credential.renew = async (send) => {
    const { body } = await send({ url, text: true });
    const nonce = /(?:^|[\s>])(\w{2,})\s*$/.exec(`${body}`.slice(-200))?.[1];
    if (!nonce) {
      throw requestError({ url }, "the reply is no nonce", { status: 403 });
    }
    credential.token = nonce;
  };
  return credential;
}
