import type { Pages } from "../paging/mod.ts";
import type { LookUp, ReadContext, ReadNeeds } from "./context.ts";
import { abandonLoads } from "./loads.ts";
import { readMore, type ReadOptions } from "./reader.ts";
import { StableArrays } from "./stable_arrays.ts";

/** Adds reads to a source. */
export function addReads<Core extends ReadNeeds>(
  core: Core,
  pages: Pages,
  lookUp?: LookUp,
): Core & ReadContext {
  const context = Object.assign(core, {
    pages,
    lookUp,
    arrays: new StableArrays(),
    loads: new Map(),
    checks: new Map(),
    departures: 0,
  });
  core.cache.listMethods = (spec) => ({
    more: (options?: ReadOptions) => readMore(context, spec, options),
  });
  core.userLeftListeners.push((scopes) => {
    context.departures++;
    for (const query of core.cache.within(scopes)) abandonLoads(context, query);
  });
  return context;
}
