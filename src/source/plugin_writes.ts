// A plugin's commands for writes.

import { invalidate } from "../cache/mod.ts";
import { recordDirect, recordElsewhere, type WriteReport } from "../write/mod.ts";
import { PARTS } from "./parts.ts";
import { fullPartsOf, type PluginHost } from "./plugin_host.ts";

/** Makes stale what another tab's writes may have changed. */
export function recordRemoteWrites(
  host: PluginHost,
  { writes, path = "", ...effects }: WriteReport,
): void {
  const { cache } = host[PARTS];
  const parts = fullPartsOf(host);
  if (!parts) {
    // A reader has none of the rules for writes, so all in the folders goes stale.
    const scopes = [...effects.scopes, ...writes.map(({ folder }) => folder)];
    invalidate(cache, cache.within(scopes), { cause: "tab", by: writes[0]?.url });
  } else if (writes.length) {
    recordElsewhere(parts, writes.map((write) => ({ write })), effects, "tab");
  } else recordDirect(parts, path, effects, "tab");
  cache.flush();
}
