import type { DataSourceError } from "../http/error.ts";
import type { DataSourceOptions } from "../source/options.ts";

/** The options of a `DjangoDataSource`. */
export interface DjangoOptions extends DataSourceOptions {
  /** No list has whole objects, so none answers `fetchOne`. Off by default. */
  abbreviatedFolderContents?: boolean;
  /** Goes before the token. By default `Token`, or `Bearer` for a JWT. */
  authorizationKeyword?: string;
  /** The parameter that holds a page number. `page` by default. */
  pageParam?: string;
  /** Ends paths with a slash, as DRF's routers do. On by default. */
  trailingSlash?: boolean;
  /** Where an expired JWT is exchanged for a new one. */
  refreshURL?: string;
  /** Gives the CSRF token for a write. By default, the `csrftoken` cookie. */
  csrfToken?: () => string | null | undefined;
  /** Says whether a 403 asks for a login, as it does with cookie sessions. */
  needsLogin?: (error: DataSourceError) => boolean;
}
