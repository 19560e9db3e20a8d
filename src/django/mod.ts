/**
 * A caching data source for Django REST framework.
 *
 * @module
 */

export * from "../plugin/status.ts";
export * from "../source/mod.ts";
export * from "../tabs/share.ts";
export {
  DjangoDataSource,
  DjangoDataSource as DataSource,
  DjangoDataSource as default,
} from "./data_source.ts";
export type * from "./options.ts";
export { DjangoReader } from "./reader.ts";
export { typed, type TypedReader, type TypedSource } from "./typed.ts";
