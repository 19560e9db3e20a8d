/**
 * A caching data source for Django REST framework.
 *
 * - {@linkcode DjangoDataSource} reads, watches, writes and logs in. It is also the default export.
 * - {@linkcode DjangoReader} only reads, and is a third smaller.
 * - {@linkcode typed} gives either of them the types of your OpenAPI schema.
 * - {@linkcode DataSourceError} is what a failed request rejects with.
 *
 * @example Log in when the server asks, and show a validation message
 * ```ts
 * import { DataSourceError, DjangoDataSource } from "@abeyance/abeyance/django";
 *
 * const api = new DjangoDataSource({ baseURL: "https://example.com/api", active: true });
 * api.addEventListener("authentication", (event) => {
 *   const credentials = { username: "demo", password: "demo-password" };
 *   event.postponeDefault(api.authenticate("/auth/token/", credentials));
 * });
 *
 * try {
 *   await api.insertOne("/todos/", { title: "" });
 * } catch (error) {
 *   if (!(error instanceof DataSourceError)) throw error;
 *   console.log(error.fieldErrors.title); // ["This field may not be blank."]
 * }
 * ```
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
