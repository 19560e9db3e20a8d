/**
 * Caching data sources for Django REST framework and WordPress, events whose default action can
 * wait for a promise, and async emitters.
 *
 * This entry has the data sources, the emitters and the drop-in replacements. These need an entry
 * of their own:
 *
 * - `/offline` stores the cache, and queues writes while there is no network.
 * - `/react` and `/vue` bind live queries to components.
 * - `/inspect` says why each request was sent.
 *
 * @example Read a list, then one of its rows
 * ```ts
 * import { DjangoDataSource } from "@abeyance/abeyance";
 *
 * const api = new DjangoDataSource({ baseURL: "https://example.com/api", active: true });
 * const todos = await api.fetchList("/todos/", { abbreviated: false });
 * const todo = await api.fetchOne("/todos/3/"); // From the list, with no request.
 * console.log(todos.total, todo.title);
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
