/**
 * Caching data sources for Django REST framework and WordPress, with the event emitters that they
 * are built on.
 *
 * This entry has both sources, `shareAcrossTabs`, `watchStatus` and the emitters. `/django`,
 * `/wordpress` and `/emitter` each have one part of it. `/offline`, `/inspect`, `/react` and `/vue`
 * are imported separately.
 *
 * @example Read a list, and write to it
 * ```ts
 * import { DjangoDataSource } from "@abeyance/abeyance";
 *
 * const api = new DjangoDataSource({ baseURL: "https://example.com/api", active: true });
 * const notes = await api.fetchList<{ title: string }>("/notes/");
 * console.log(notes.map((note) => note.title));
 * await api.insertOne("/notes/", { title: "Sow peas" }); // The cached list goes stale.
 * ```
 *
 * @module
 */

export * from "./src/compat/abettor.ts";
export * from "./src/compat/events_async.ts";
export * from "./src/compat/sequential_event.ts";
export { DjangoDataSource } from "./src/django/data_source.ts";
export type * from "./src/django/options.ts";
export { DjangoReader } from "./src/django/reader.ts";
export { typed, type TypedReader, type TypedSource } from "./src/django/typed.ts";
export * from "./src/emitter/mod.ts";
export * from "./src/plugin/status.ts";
export * from "./src/source/mod.ts";
export * from "./src/tabs/share.ts";
export { WordpressDataSource } from "./src/wordpress/data_source.ts";
export type * from "./src/wordpress/options.ts";
export { WordpressReader } from "./src/wordpress/reader.ts";
export type * from "./src/wordpress/records.ts";
