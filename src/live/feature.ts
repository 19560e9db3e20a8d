import type { ReadContext } from "../read/mod.ts";
import type { LiveContext } from "./live.ts";
import { forgetFirstLoad } from "./readiness.ts";
import { type RefreshOptions, Watchers } from "./watchers.ts";

/** Adds live queries to a source. */
export function addLiveQueries<Core extends ReadContext>(
  core: Core,
  options: RefreshOptions,
): Core & LiveContext {
  const watchers = new Watchers(core, options);
  const added: Omit<LiveContext, keyof ReadContext> = {
    watchers,
    shown: new WeakMap(),
    firstLoads: new WeakMap(),
    jointLoads: new WeakMap(),
  };
  const context = Object.assign(core, added);
  core.cache.flushListeners.push((touched) => watchers.notify(touched));
  core.cache.clearListeners.push((query) => {
    context.shown.delete(query);
    forgetFirstLoad(context, query);
  });
  return context;
}
