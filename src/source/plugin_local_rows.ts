// A plugin's command for rows that only it knows of, by keys that no server does.
import type { Key, Row } from "../base/mod.ts";
import { isWrite, type Request } from "../http/mod.ts";
import { memberOf } from "../url/mod.ts";
import { PARTS } from "./parts.ts";
import { type PluginHost, wrapMethod } from "./plugin_host.ts";

export interface LocalRows {
  /** The local key in a text, if it has one. */
  keyIn(text: string): string | undefined;
  /** The row of a local key while that is all it has, or else its key on the server. */
  find(key: string): Row | Key | undefined;
  /** Gives a request as the server is to get it, or nothing if it still has a local key. */
  translate(request: Request): Request | undefined | Promise<Request | undefined>;
}

/** Keeps local keys from the server, and answers the reads that have one. */
export function serveLocalRows({ lifetime, [PARTS]: parts }: PluginHost, local: LocalRows): void {
  const { cache, urls } = parts;

  wrapMethod(lifetime, parts, "send", async (send, given, call, author) => {
    let request = local.translate(given);
    if (request instanceof Promise) request = await call.race(request);
    if (request) return send(request, call, author);
    const { path, key } = urls.address(given.url);
    const [list] = cache.index.lists(path);
    // No saved row can refer to one that is not saved.
    const body = isWrite(given) ? undefined : list ? [] : local.find(`${key}`);
    if (!body) {
      const { method = "GET", url } = given;
      const message = `Cannot ${method} ${path}: it refers to a row that is not saved`;
      throw new parts.Error(message, { status: 404, method, url });
    }
    return { url: given.url, status: 200, headers: new Headers(), body, isSameUser: () => true };
  });

  if (parts.lookUp) {
    wrapMethod(lifetime, parts, "lookUp", async (lookUp, spec, ...rest) => {
      const own = local.keyIn(`${spec.key}`);
      const found = own && local.find(own);
      if (!own) return await lookUp!(spec, ...rest);
      if (found === undefined || typeof found === "object") return { row: found ?? null };
      const { url } = memberOf(urls, { ...spec.address, path: spec.folder }, found);
      return await lookUp!({ ...spec, url, key: found }, ...rest);
    });
  }

  // A local row goes by its id, as the server may give it another slug than it asks for.
  if (parts.renames) {
    wrapMethod(
      lifetime,
      parts.renames,
      "keyOf",
      (keyOf, object, folder) => local.keyIn(`${object.id}`) ?? keyOf(object, folder),
    );
  }

  // Such an answer shows nothing of the server's fields or keys.
  wrapMethod(lifetime, parts.schemas, "compareFieldSets", (compare, query, isCheck) => {
    if (!local.keyIn(query.spec.id)) compare(query, isCheck);
  });
  wrapMethod(lifetime, cache.keys, "learn", (learn, cache, spec, rows) => {
    if (!local.keyIn(spec.id)) learn?.(cache, spec, rows);
  });
}
