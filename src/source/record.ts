import type { Mark } from "../cache/changes.ts";
import type { Change } from "../cache/hooks.ts";
import { holding } from "../cache/invalidation.ts";
import { isRow, type Key, type Row } from "../cache/values.ts";
import { statusOf } from "../http/error.ts";
import type { Core } from "./core.ts";
import type { Job } from "./jobs.ts";

/** A write with its reply, its error, or neither if the reply is for a user who has left. */
export interface Finished {
  job: Job;
  value?: unknown;
  reason?: unknown;
}

/** Brings the finished writes of one call and one folder into the cache. */
export function recordWrites(core: Core, writes: Finished[], mark: Mark): void {
  const { cache, changes, dialect, specs, state, urls } = core;
  const { hook, folder } = writes[0]!.job;
  const change: Change = { hook, folder, keys: new Map(), shapes: new Map(), since: mark.tick };
  // A list may have shown a new object, and it been written, meanwhile.
  const later = hook === "afterInsert" ? changes.since(mark, folder) : [];
  // The reply may be older than what an invalidation was about.
  const isOvertaken = cache.invalidatedTick > mark.tick;
  const inserted = [];
  state.outdate(folder);
  for (const { job, value, reason } of writes) {
    const newKey = cache.host.keyOf(value, folder);
    const key = job.key ?? newKey;
    if (
      !isRow(value) || hook === "afterUpdate" && newKey === undefined ||
      key !== undefined && later.some((other) => other.keys.has(key))
    ) {
      doubt(core, job, key, statusOf(reason));
      continue;
    }
    const shapes: Record<string, Row> = hook !== "afterDelete" && dialect.shapesOf?.(value) ||
      { "": value };
    for (const [shape, row] of Object.entries(shapes)) {
      const rows = change.shapes.get(shape) ?? [];
      change.keys.set(key, rows.push(row) - 1);
      change.shapes.set(shape, rows);
    }
    if (job.edit) (change.edits ??= [])[change.keys.get(key)!] = job.edit;
    if (hook === "afterInsert" && !/^\.*$/.test(`${key ?? ""}`)) {
      const { url } = urls.member({ ...job.place, search: "" }, key!);
      inserted.push([specs.one(url), shapes[""]] as const);
    }
  }
  if (change.keys.size) changes.write(change);
  for (const [spec, row] of inserted) {
    changes.land(cache.open(spec), changes.mark(), { rows: [row] });
    cache.changed = true;
  }
  if (!isOvertaken) return;
  for (const key of change.keys.keys()) {
    for (const query of cache.index.holders(folder, key)) cache.expire(query);
  }
}

/** Makes stale what a write may have changed, when nobody knows what the server has now. */
function doubt({ cache }: Core, { hook, folder }: Job, key: Key | undefined, status: number): void {
  const wasRefused = status >= 400 && status < 500;
  if (wasRefused && ![404, 409, 410].includes(status)) return;
  cache.invalidatedTick = cache.tick();
  for (const query of holding(cache, folder, key)) cache.expire(query);
  if (wasRefused) return;
  for (const query of [...cache.index.lists(folder), ...cache.index.vacant(folder)]) {
    if (hook === "afterDelete") query.drift++;
    cache.expire(query);
  }
}
