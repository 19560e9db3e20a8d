/**
 * A caching data source for the WordPress REST API.
 *
 * - {@linkcode WordpressDataSource} reads, watches, writes and logs in. It is also the default
 *   export.
 * - {@linkcode WordpressReader} only reads, and is a third smaller.
 * - {@linkcode WordpressPost}, {@linkcode WordpressUser} and their like are the types of core's
 *   records.
 * - {@linkcode DataSourceError} is what a failed request rejects with.
 *
 * @example Read posts and their authors
 * ```ts
 * import { WordpressDataSource, type WordpressPost } from "@abeyance/abeyance/wordpress";
 *
 * const api = new WordpressDataSource({ baseURL: "https://example.com/wp-json", active: true });
 * const posts = await api.fetchList<WordpressPost>("/wp/v2/posts");
 * // Look-ups that are made in one tick share a request.
 * const authors = await Promise.all(
 *   posts.map((post) => api.fetchOne("/wp/v2/users", post.author)),
 * );
 * console.log(posts[0]?.title.rendered, authors[0]?.name);
 * ```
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
