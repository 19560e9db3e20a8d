/**
 * Keeps a source working with no network. {@linkcode keepOffline} stores its cache, downloads whole
 * lists, and gives it an outbox: a stored queue of the writes that are not confirmed yet.
 *
 * All other exports are types. To use `DataSourceError` or `EventEmitter` as a value, import it
 * from the main entry.
 *
 * @example Download a list, and queue a write
 * ```ts
 * import { DjangoDataSource } from "@abeyance/abeyance/django";
 * import { keepOffline } from "@abeyance/abeyance/offline";
 *
 * const api = new DjangoDataSource({ baseURL: "https://example.com/api", active: true });
 * const offline = await keepOffline(api);
 * await offline.download("/todos/");
 * await api.insertOne("/notes/", { title: "Sow peas" }, { queue: true });
 * await offline.sync();
 * await offline.stop();
 * ```
 *
 * @module
 */

export type { Progress, UploadProgress } from "../base/progress.ts";
export type { EventEmitter } from "../emitter/event_emitter.ts";
export type { DataSourceError } from "../http/error.ts";
export type { LiveQuery, Snapshot } from "../live/live_query.ts";
export type { DataSourceEvent } from "../source/events.ts";
export type { QueuedAction } from "../source/results.ts";
export * from "./keep_offline.ts";
export type * from "./offline.ts";
export type * from "./options.ts";
export type { FieldConflict } from "./outbox/entry.ts";
export type { QueuedWrite } from "./outbox/queued_write.ts";
