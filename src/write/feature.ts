import { BoundedMap, KeyedQueue } from "../base/mod.ts";
import { hasFile } from "../http/mod.ts";
import { ActiveWrites } from "../paging/mod.ts";
import type { WriteContext, WriteNeeds } from "./context.ts";
import { Previews } from "./previews.ts";
import { RowKeys } from "./row_keys.ts";
import type { Writes } from "./writes.ts";

const MAX_REQUESTED = 1000;

/** Adds writes and optimistic updates to a source. */
export function addWrites<Core extends WriteNeeds>(
  core: Core,
  writes: Writes,
): Core & WriteContext {
  const { cache, urls } = core;
  const renames = writes.makeRenames?.(cache);
  const requested = new BoundedMap<string, true>(MAX_REQUESTED);
  const previews = new Previews(core, writes);
  cache.onHold = writes.edits?.remember;
  core.cookieHeaders = writes.cookieHeaders;
  core.withPreviews = (query) => previews.over(query);
  const { send } = core;
  core.send = (request, call, author) => {
    if (!urls.isUnderBase(request.url)) {
      const { path, parent } = urls.address(request.url);
      requested.set(path, true).set(parent, true);
    }
    // A file may take any time to send.
    return send(
      hasFile(request.body) ? { ...request, timeout: request.timeout ?? Infinity } : request,
      call,
      author,
    );
  };
  core.userLeftListeners.push((scopes) => {
    renames?.forget();
    writes.edits?.forget();
    previews.drop(scopes);
  });
  const rowKeys = new RowKeys(cache, previews);
  return Object.assign(core, {
    writes,
    renames,
    requested,
    previews,
    rowKeys,
    activeWrites: new ActiveWrites(),
    writeQueue: new KeyedQueue(),
  });
}
