import type { LiveQuery } from "../live/mod.ts";
import type {
  ActionOptions,
  DeleteRequestOptions,
  InsertOptions,
  ListOptions,
  MultipleOptions,
  OneOptions,
  PageOptions,
  ProgressOptions,
  SendOptions,
  WatchOptions,
  WriteOptions,
} from "../source/options.ts";
import type { ListResult, PageResult, QueuedAction } from "../source/results.ts";
import type { DjangoDataSource } from "./data_source.ts";
import type { DjangoReader } from "./reader.ts";
import type {
  BodyOf,
  OperationOf,
  ParamsOf,
  ReplyOf,
  RouteOf,
  RouteTable,
  RowOf,
  Trim,
} from "./schema.ts";

/** The operation at a URL. */
export type At<Table, URL, Method> = OperationOf<RouteOf<Table, URL>, Method>;

/** The route of a folder's members, if the schema has one. */
export type MemberRoute<Table, URL extends string> = RouteOf<
  Table,
  `${Trim<URL> & string}/${string}/`
>;

/**
 * The operation on the members of a folder, or on the folder if it is a singleton. A list's own
 * operation is a bulk one, which no call for one object goes to.
 */
export type In<Table, URL extends string, Method> = [At<Table, URL, Method>] extends [never]
  ? OperationOf<MemberRoute<Table, URL>, Method>
  : [OperationOf<MemberRoute<Table, URL>, Method>] extends [never] ? Single<Table, URL, Method>
  : IsSingleton<Table, URL> extends true ? At<Table, URL, Method>
  : OperationOf<MemberRoute<Table, URL>, Method>;

/** Whether a URL is read as one object. */
export type IsSingleton<Table, URL> = [Got<Table, URL>] extends [never] ? false
  : [Listed<Table, URL>] extends [never] ? true
  : false;

/** The operation at a URL, unless that is a list. */
export type Single<Table, URL, Method> = [Listed<Table, URL>] extends [never]
  ? At<Table, URL, Method>
  : never;

/** `URL` if `Found` is anything, or else a type that says what is wrong. */
export type Known<URL, Found> = [Found] extends [never] ? "a URL that the schema has for this call"
  : URL;

/** What a GET of a URL gives. */
export type Got<Table, URL> = ReplyOf<At<Table, URL, "get">>;

/** The rows of the list at a URL. */
export type Listed<Table, URL> = RowOf<Got<Table, URL>>;

/** Some options, with the `params` of an operation. */
export type With<Options, Operation> = Omit<Options, "params"> & { params?: ParamsOf<Operation> };

/** The body of a call. A PATCH needs no field, though one with a default is typed as required. */
export type BodyFor<Operation, Method> = Method extends "patch" ? Patch<BodyOf<Operation>>
  : BodyOf<Operation>;

/** An object with every field optional, or for a bulk operation an array of them. */
export type Patch<Body> = Body extends readonly (infer Item)[] ? readonly Partial<Item>[]
  : Partial<Body>;

/** An object to save: the body of its operation, and any other fields of its reply, such as the key. */
export type Saved<Operation, Method = "put"> =
  & BodyFor<Operation, Method>
  & Partial<Omit<ReplyOf<Operation>, keyof BodyOf<Operation>>>
  // Or an array would pass for an object whose fields are all optional.
  & { [Symbol.iterator]?: never };

/** Bodies that a schema does not type. */
export type Form = FormData | URLSearchParams;

/** An update or a patch of one object. */
export interface TypedSave<Table, Method> {
  /**
   * Saves an object at its key in a folder, and updates the cache from the reply. `updateOne` sends
   * a PUT, and `patchOne` a PATCH.
   * @param folderURL The collection's URL, which decides the types.
   * @param object The object's key and the fields to save.
   * @param options Options such as `optimistic`, `queue` and `signal`.
   * @returns The object as the server has it.
   * @throws {DataSourceError} If the request fails. Its `fieldErrors` holds any validation
   *   messages.
   */
  <URL extends string>(
    folderURL: Known<URL, In<Table, URL, Method>>,
    object: Saved<In<Table, URL, Method>, Method> | Form,
    options?: With<WriteOptions, In<Table, URL, Method>>,
  ): Promise<ReplyOf<In<Table, URL, Method>>>;
  /**
   * Saves an object at its own `url`, and updates the cache from the reply. `updateOne` sends a
   * PUT, and `patchOne` a PATCH.
   * @param object The object, whose `url` must point into your API.
   * @param options Options such as `optimistic`, `queue` and `signal`.
   * @returns The object as the server has it.
   * @throws {DataSourceError} If the request fails. Its `fieldErrors` holds any validation
   *   messages.
   */
  <Given extends { url: string }>(object: Given, options?: WriteOptions): Promise<Given>;
}

/** Saves several objects of one folder. */
export interface TypedSaveMultiple<Table, Method> {
  /**
   * Saves several objects of one folder, with a request for each. `updateMultiple` sends PUTs, and
   * `patchMultiple` PATCHes.
   * @param folderURL The collection's URL, which decides the types.
   * @param objects Each object's key and the fields to save.
   * @param options Options such as `optimistic`, `queue` and `onProgress`.
   * @returns The objects as the server has them, in the order given.
   * @throws {DataSourceError} The first failure. Its `results` and `errors` have an entry for each
   *   object, or `null`. What succeeded is in the cache.
   */
  <URL extends string>(
    folderURL: Known<URL, In<Table, URL, Method>>,
    objects: readonly Saved<In<Table, URL, Method>, Method>[],
    options?: With<WriteOptions, In<Table, URL, Method>>,
  ): Promise<ReplyOf<In<Table, URL, Method>>[]>;
  /**
   * Saves several objects, each at its own `url`. `updateMultiple` sends PUTs, and `patchMultiple`
   * PATCHes.
   * @param objects The objects, whose `url`s must point into your API.
   * @param options Options such as `optimistic`, `queue` and `onProgress`.
   * @returns The objects as the server has them, in the order given.
   * @throws {DataSourceError} The first failure. Its `results` and `errors` have an entry for each
   *   object, or `null`. What succeeded is in the cache.
   */
  <Given extends { url: string }>(
    objects: readonly Given[],
    options?: WriteOptions,
  ): Promise<Given[]>;
}

/** A low-level call with a body. */
export interface TypedSend<Table, Method> {
  <URL extends string>(
    url: Known<URL, At<Table, URL, Method>>,
    body: BodyFor<At<Table, URL, Method>, Method> | Form | undefined,
    options: With<ActionOptions, At<Table, URL, Method>>,
  ): Promise<QueuedAction<ReplyOf<At<Table, URL, Method>>>>;
  <URL extends string>(
    url: Known<URL, At<Table, URL, Method>>,
    body?: BodyFor<At<Table, URL, Method>, Method> | Form,
    options?: With<SendOptions, At<Table, URL, Method>>,
  ): Promise<ReplyOf<At<Table, URL, Method>>>;
}

/**
 * The methods of a source whose types follow from their URLs.
 * @internal
 */
export interface TypedMethods<Table> {
  /** Reads one object, from a fresh list if one holds it whole. A miss rejects with 404. */
  fetchOne<URL extends string>(
    url: Known<URL, Got<Table, URL>>,
    options?: With<OneOptions<Got<Table, URL>>, At<Table, URL, "get">>,
  ): Promise<Got<Table, URL>>;
  /** Reads several objects, in the order of `urls`, and waits for them all. */
  fetchMultiple<URL extends string>(
    urls: readonly Known<URL, Got<Table, URL>>[],
    options?: With<OneOptions<Got<Table, URL>> & ProgressOptions, At<Table, URL, "get">>,
  ): Promise<Got<Table, URL>[]>;
  /**
   * Reads several objects, and answers at once if the cache has `minimum` of them. Those that are
   * still loading are then `null`.
   */
  fetchMultiple<URL extends string>(
    urls: readonly Known<URL, Got<Table, URL>>[],
    options?: With<MultipleOptions<Got<Table, URL>>, At<Table, URL, "get">>,
  ): Promise<(Got<Table, URL> | null)[]>;
  /**
   * Reads a list: its first page, or as many pages as `minimum` needs. The array also has `total`,
   * `hasMore` and `more()`.
   */
  fetchList<URL extends string>(
    url: Known<URL, Listed<Table, URL>>,
    options?: With<ListOptions<Listed<Table, URL>>, At<Table, URL, "get">>,
  ): Promise<ListResult<Listed<Table, URL>>>;
  /** Reads one page of a list. Pages start at 1. The array also has `total` and `hasMore`. */
  fetchPage<URL extends string>(
    url: Known<URL, Listed<Table, URL>>,
    page: number,
    options?: With<PageOptions<Listed<Table, URL>>, At<Table, URL, "get">>,
  ): Promise<PageResult<Listed<Table, URL>>>;
  /** Yields every row of a list. It reads two pages ahead, and caches nothing. */
  iterate<URL extends string>(
    url: Known<URL, Listed<Table, URL>>,
    options?: With<ProgressOptions, At<Table, URL, "get">>,
  ): AsyncIterableIterator<Listed<Table, URL>>;
  /** Gives a live query of one object, which loads and reloads while it has a subscriber. */
  watchOne<URL extends string>(
    url: Known<URL, Got<Table, URL>>,
    options?: With<OneOptions<Got<Table, URL>> & WatchOptions, At<Table, URL, "get">>,
  ): LiveQuery<Got<Table, URL>>;
  /** Gives a live query of several objects, which load and reload while it has a subscriber. */
  watchMultiple<URL extends string>(
    urls: readonly Known<URL, Got<Table, URL>>[],
    options?: With<MultipleOptions<Got<Table, URL>> & WatchOptions, At<Table, URL, "get">>,
  ): LiveQuery<(Got<Table, URL> | null)[]>;
  /** Gives a live query of a list, which loads and reloads while it has a subscriber. */
  watchList<URL extends string>(
    url: Known<URL, Listed<Table, URL>>,
    options?: With<ListOptions<Listed<Table, URL>> & WatchOptions, At<Table, URL, "get">>,
  ): LiveQuery<ListResult<Listed<Table, URL>>>;
  /** Gives a live query of one page, which loads and reloads while it has a subscriber. */
  watchPage<URL extends string>(
    url: Known<URL, Listed<Table, URL>>,
    page: number,
    options?: With<PageOptions<Listed<Table, URL>> & WatchOptions, At<Table, URL, "get">>,
  ): LiveQuery<PageResult<Listed<Table, URL>>>;
  /** Creates an object with a POST, and resolves to it as the server has it. */
  insertOne<URL extends string>(
    folderURL: Known<URL, At<Table, URL, "post">>,
    object: BodyOf<At<Table, URL, "post">> | Form,
    options?: With<InsertOptions, At<Table, URL, "post">>,
  ): Promise<ReplyOf<At<Table, URL, "post">>>;
  /** Creates several objects with a POST for each, and resolves to them as the server has them. */
  insertMultiple<URL extends string>(
    folderURL: Known<URL, At<Table, URL, "post">>,
    objects: readonly BodyOf<At<Table, URL, "post">>[],
    options?: With<InsertOptions, At<Table, URL, "post">>,
  ): Promise<ReplyOf<At<Table, URL, "post">>[]>;
  /** Saves a whole object with a PUT, and resolves to it as the server has it. */
  updateOne: TypedSave<Table, "put">;
  /** Saves several whole objects with a PUT for each, and resolves to the server's replies. */
  updateMultiple: TypedSaveMultiple<Table, "put">;
  /** Saves some fields of an object with a PATCH, and resolves to it as the server has it. */
  patchOne: TypedSave<Table, "patch">;
  /** Saves some fields of several objects with a PATCH for each, and resolves to the replies. */
  patchMultiple: TypedSaveMultiple<Table, "patch">;
  /** Deletes an object by its key in a folder, and resolves to a copy of it. */
  deleteOne<URL extends string, Given extends Deleted<Table, URL>>(
    folderURL: Known<URL, In<Table, URL, "delete">>,
    object: Given,
    options?: With<WriteOptions, In<Table, URL, "delete">>,
  ): Promise<Given>;
  /** Deletes an object at its own `url`, and resolves to a copy of it. */
  deleteOne<Given extends { url: string }>(object: Given, options?: WriteOptions): Promise<Given>;
  /** Deletes several objects by their keys in a folder, and resolves to copies of them. */
  deleteMultiple<URL extends string, Given extends Deleted<Table, URL>>(
    folderURL: Known<URL, In<Table, URL, "delete">>,
    objects: readonly Given[],
    options?: With<WriteOptions, In<Table, URL, "delete">>,
  ): Promise<Given[]>;
  /** Deletes several objects, each at its own `url`, and resolves to copies of them. */
  deleteMultiple<Given extends { url: string }>(
    objects: readonly Given[],
    options?: WriteOptions,
  ): Promise<Given[]>;
  /** Sends a GET, and resolves to the reply's JSON. It neither reads nor fills the cache. */
  get<URL extends string>(
    url: Known<URL, At<Table, URL, "get">>,
    options?: With<SendOptions, At<Table, URL, "get">>,
  ): Promise<Got<Table, URL>>;
  /**
   * Sends a POST to any URL of the schema, and resolves to the reply's JSON, which is not cached.
   */
  post: TypedSend<Table, "post">;
  /**
   * Sends a PUT to any URL of the schema, and resolves to the reply's JSON, which is not cached.
   */
  put: TypedSend<Table, "put">;
  /**
   * Sends a PATCH to any URL of the schema, and resolves to the reply's JSON, which is not cached.
   */
  patch: TypedSend<Table, "patch">;
  /** Queues a DELETE. `offline.saved()` takes the result, and gives the reply. */
  delete<URL extends string>(
    url: Known<URL, At<Table, URL, "delete">>,
    options: With<ActionOptions & DeleteRequestOptions, At<Table, URL, "delete">>,
  ): Promise<QueuedAction<ReplyOf<At<Table, URL, "delete">>>>;
  /** Sends a DELETE to any URL of the schema, and resolves to the reply's JSON, or to `null`. */
  delete<URL extends string>(
    url: Known<URL, At<Table, URL, "delete">>,
    options?: With<DeleteRequestOptions, At<Table, URL, "delete">>,
  ): Promise<ReplyOf<At<Table, URL, "delete">>>;
}

/** What names a member of a folder: some of the fields of its detail, or of its row. */
export type Deleted<Table, URL extends string> =
  & object
  & Partial<Got<Table, `${Trim<URL> & string}/${string}/`> | Listed<Table, URL>>;

/**
 * A `DjangoDataSource` whose URLs decide the types of rows, `params` and bodies, as `typed` gives
 * it.
 */
export type TypedSource<Paths, Prefix extends string = ""> =
  & Omit<DjangoDataSource, keyof TypedMethods<unknown>>
  & TypedMethods<RouteTable<Paths, Prefix>>;

/**
 * The names of the typed methods that a reader has.
 * @internal
 */
export type TypedReads = keyof TypedMethods<unknown> & keyof DjangoReader;

/** A `DjangoReader` whose URLs decide the types of rows and `params`, as `typed` gives it. */
export type TypedReader<Paths, Prefix extends string = ""> =
  & Omit<DjangoReader, TypedReads>
  & Pick<TypedMethods<RouteTable<Paths, Prefix>>, TypedReads>;

/**
 * Gives a `DjangoReader` the types of an OpenAPI schema, so that a URL decides the types of rows
 * and `params`. It does nothing at run time.
 *
 * Write the types with `npx openapi-typescript https://example.com/api/schema/ -o schema.ts`. A URL
 * in a variable needs `as const`.
 *
 * @example Type a reader
 * ```ts
 * import { DjangoReader, typed } from "@abeyance/abeyance/django";
 *
 * // In an app: import type { paths } from "./schema.ts";
 * type Reply = { content: { "application/json": { title: string }[] } };
 * type paths = { "/api/notes/": { get: { responses: { 200: Reply } } } };
 *
 * const reader = new DjangoReader({ baseURL: "https://example.com/api", active: true });
 * const notes = await typed<paths, "/api">(reader).fetchList("/notes/");
 * console.log(notes[0]?.title.toUpperCase());
 * ```
 * @typeParam Paths The `paths` type that `openapi-typescript` writes.
 * @typeParam Prefix The part of each path that `baseURL` holds, such as `"/api"`.
 * @param source The reader to type.
 * @returns The reader itself.
 */
export function typed<Paths, Prefix extends string = "">(
  source: Pick<DjangoReader, TypedReads> & { insertOne?: never },
): TypedReader<Paths, Prefix>;
/**
 * Gives a `DjangoDataSource` the types of an OpenAPI schema, so that a URL decides the types of
 * rows, `params` and bodies. It does nothing at run time.
 *
 * Write the types with `npx openapi-typescript https://example.com/api/schema/ -o schema.ts`.
 * Envelopes are unwrapped, and read-only fields need not be sent. Parameters inside a URL are not
 * checked, and a URL in a variable needs `as const`.
 *
 * @example Type a source
 * ```ts
 * import { DjangoDataSource, typed } from "@abeyance/abeyance/django";
 *
 * // In an app: import type { paths } from "./schema.ts";
 * type Reply = { content: { "application/json": { title: string }[] } };
 * type paths = { "/api/notes/": { get: { responses: { 200: Reply } } } };
 *
 * const source = new DjangoDataSource({ baseURL: "https://example.com/api", active: true });
 * const notes = await typed<paths, "/api">(source).fetchList("/notes/");
 * console.log(notes[0]?.title.toUpperCase());
 * ```
 * @typeParam Paths The `paths` type that `openapi-typescript` writes.
 * @typeParam Prefix The part of each path that `baseURL` holds, such as `"/api"`.
 * @param source The source to type.
 * @returns The source itself.
 */
export function typed<Paths, Prefix extends string = "">(
  source: Pick<DjangoDataSource, keyof TypedMethods<unknown>>,
): TypedSource<Paths, Prefix>;
export function typed(source: object): object {
  return source;
}
