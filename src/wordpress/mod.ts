/**
 * A caching data source for the WordPress REST API.
 *
 * @module
 */

export * from "../plugin/status.ts";
export * from "../source/mod.ts";
export * from "../tabs/share.ts";
export {
  WordpressDataSource,
  WordpressDataSource as DataSource,
  WordpressDataSource as default,
} from "./data_source.ts";
export type * from "./options.ts";
export { WordpressReader } from "./reader.ts";
export type * from "./records.ts";
