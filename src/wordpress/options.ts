import type { DataSourceOptions, WriteOptions } from "../source/options.ts";

/** The options of a `WordpressDataSource`. */
export interface WordpressOptions extends DataSourceOptions {
  /** `false` for a site with plain permalinks, which has no `/wp-json`. */
  permalinks?: boolean;
  /** The REST nonce of a user who is logged in by cookie. */
  nonce?: string;
  /** Where a new nonce comes from: `admin-ajax.php?action=rest-nonce`. */
  nonceURL?: string;
}

/** Options of a delete. */
export interface WordpressDeleteOptions extends WriteOptions {
  /** Skips the trash. Terms, users and media need it. */
  force?: boolean;
  /** The user who gets a deleted user's posts; `false` for nobody. */
  reassign?: number | false;
}
