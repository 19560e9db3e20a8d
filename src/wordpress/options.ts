import type { DataSourceOptions, WriteOptions } from "../source/options.ts";

/** The options of a `WordpressDataSource` or a `WordpressReader`. */
export interface WordpressOptions extends DataSourceOptions {
  /**
   * Set it to `false` for a site with plain permalinks, which has no `/wp-json`. `baseURL` may then
   * be the site's URL, with or without `/wp-json`.
   */
  permalinks?: boolean;
  /**
   * The REST nonce of a user who is logged in by cookie, as `wp_create_nonce("wp_rest")` gives it.
   */
  nonce?: string;
  /**
   * Where a new nonce comes from: `/wp-admin/admin-ajax.php?action=rest-nonce`. A stale nonce is
   * renewed once for all requests, and each is tried again.
   */
  nonceURL?: string;
}

/** The options of a WordPress source's `deleteOne` and `deleteMultiple`. */
export interface WordpressDeleteOptions extends WriteOptions {
  /** Deletes for good, instead of moving to the trash. Terms, users and media need it. */
  force?: boolean;
  /**
   * The id of the user who gets a deleted user's posts, or `false` for nobody. Deleting a user
   * needs it.
   */
  reassign?: number | false;
}
