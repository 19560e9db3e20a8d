/**
 * Events whose default action can wait for a promise, async emitters, and
 * caching data sources for Django REST framework and WordPress.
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
