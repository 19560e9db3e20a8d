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
  <URL extends string>(
    folderURL: Known<URL, In<Table, URL, Method>>,
    object: Saved<In<Table, URL, Method>, Method> | Form,
    options?: With<WriteOptions, In<Table, URL, Method>>,
  ): Promise<ReplyOf<In<Table, URL, Method>>>;
  <Given extends { url: string }>(object: Given, options?: WriteOptions): Promise<Given>;
}

/** Saves several objects of one folder. */
export interface TypedSaveMultiple<Table, Method> {
  <URL extends string>(
    folderURL: Known<URL, In<Table, URL, Method>>,
    objects: readonly Saved<In<Table, URL, Method>, Method>[],
    options?: With<WriteOptions, In<Table, URL, Method>>,
  ): Promise<ReplyOf<In<Table, URL, Method>>[]>;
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
  /** Reads one object. */
  fetchOne<URL extends string>(
    url: Known<URL, Got<Table, URL>>,
    options?: With<OneOptions<Got<Table, URL>>, At<Table, URL, "get">>,
  ): Promise<Got<Table, URL>>;
  /** Reads several objects. */
  fetchMultiple<URL extends string>(
    urls: readonly Known<URL, Got<Table, URL>>[],
    options?: With<OneOptions<Got<Table, URL>> & ProgressOptions, At<Table, URL, "get">>,
  ): Promise<Got<Table, URL>[]>;
  /** Reads several objects; with `minimum`, some may be `null` for now. */
  fetchMultiple<URL extends string>(
    urls: readonly Known<URL, Got<Table, URL>>[],
    options?: With<MultipleOptions<Got<Table, URL>>, At<Table, URL, "get">>,
  ): Promise<(Got<Table, URL> | null)[]>;
  /** Reads a list. */
  fetchList<URL extends string>(
    url: Known<URL, Listed<Table, URL>>,
    options?: With<ListOptions<Listed<Table, URL>>, At<Table, URL, "get">>,
  ): Promise<ListResult<Listed<Table, URL>>>;
  /** Reads one page of a list. */
  fetchPage<URL extends string>(
    url: Known<URL, Listed<Table, URL>>,
    page: number,
    options?: With<PageOptions<Listed<Table, URL>>, At<Table, URL, "get">>,
  ): Promise<PageResult<Listed<Table, URL>>>;
  /** Yields every row of a list. */
  iterate<URL extends string>(
    url: Known<URL, Listed<Table, URL>>,
    options?: With<ProgressOptions, At<Table, URL, "get">>,
  ): AsyncIterableIterator<Listed<Table, URL>>;
  /** Watches one object. */
  watchOne<URL extends string>(
    url: Known<URL, Got<Table, URL>>,
    options?: With<OneOptions<Got<Table, URL>> & WatchOptions, At<Table, URL, "get">>,
  ): LiveQuery<Got<Table, URL>>;
  /** Watches several objects. */
  watchMultiple<URL extends string>(
    urls: readonly Known<URL, Got<Table, URL>>[],
    options?: With<MultipleOptions<Got<Table, URL>> & WatchOptions, At<Table, URL, "get">>,
  ): LiveQuery<(Got<Table, URL> | null)[]>;
  /** Watches a list. */
  watchList<URL extends string>(
    url: Known<URL, Listed<Table, URL>>,
    options?: With<ListOptions<Listed<Table, URL>> & WatchOptions, At<Table, URL, "get">>,
  ): LiveQuery<ListResult<Listed<Table, URL>>>;
  /** Watches one page of a list. */
  watchPage<URL extends string>(
    url: Known<URL, Listed<Table, URL>>,
    page: number,
    options?: With<PageOptions<Listed<Table, URL>> & WatchOptions, At<Table, URL, "get">>,
  ): LiveQuery<PageResult<Listed<Table, URL>>>;
  /** Creates an object. */
  insertOne<URL extends string>(
    folderURL: Known<URL, At<Table, URL, "post">>,
    object: BodyOf<At<Table, URL, "post">> | Form,
    options?: With<InsertOptions, At<Table, URL, "post">>,
  ): Promise<ReplyOf<At<Table, URL, "post">>>;
  /** Creates several objects. */
  insertMultiple<URL extends string>(
    folderURL: Known<URL, At<Table, URL, "post">>,
    objects: readonly BodyOf<At<Table, URL, "post">>[],
    options?: With<InsertOptions, At<Table, URL, "post">>,
  ): Promise<ReplyOf<At<Table, URL, "post">>[]>;
  /** Saves an object. */
  updateOne: TypedSave<Table, "put">;
  /** Saves several objects. */
  updateMultiple: TypedSaveMultiple<Table, "put">;
  /** Saves the given fields of an object. */
  patchOne: TypedSave<Table, "patch">;
  /** Saves the given fields of several objects. */
  patchMultiple: TypedSaveMultiple<Table, "patch">;
  /** Deletes an object. */
  deleteOne<URL extends string, Given extends Deleted<Table, URL>>(
    folderURL: Known<URL, In<Table, URL, "delete">>,
    object: Given,
    options?: With<WriteOptions, In<Table, URL, "delete">>,
  ): Promise<Given>;
  /** Deletes an object that has its own URL. */
  deleteOne<Given extends { url: string }>(object: Given, options?: WriteOptions): Promise<Given>;
  /** Deletes several objects. */
  deleteMultiple<URL extends string, Given extends Deleted<Table, URL>>(
    folderURL: Known<URL, In<Table, URL, "delete">>,
    objects: readonly Given[],
    options?: With<WriteOptions, In<Table, URL, "delete">>,
  ): Promise<Given[]>;
  /** Deletes several objects that have their own URLs. */
  deleteMultiple<Given extends { url: string }>(
    objects: readonly Given[],
    options?: WriteOptions,
  ): Promise<Given[]>;
  /** Sends a GET, past the cache. */
  get<URL extends string>(
    url: Known<URL, At<Table, URL, "get">>,
    options?: With<SendOptions, At<Table, URL, "get">>,
  ): Promise<Got<Table, URL>>;
  /** Sends a POST, past the cache. */
  post: TypedSend<Table, "post">;
  /** Sends a PUT, past the cache. */
  put: TypedSend<Table, "put">;
  /** Sends a PATCH, past the cache. */
  patch: TypedSend<Table, "patch">;
  /** Queues a DELETE. `offline.saved()` takes the result, and gives the reply. */
  delete<URL extends string>(
    url: Known<URL, At<Table, URL, "delete">>,
    options: With<ActionOptions & DeleteRequestOptions, At<Table, URL, "delete">>,
  ): Promise<QueuedAction<ReplyOf<At<Table, URL, "delete">>>>;
  /** Sends a DELETE, past the cache. */
  delete<URL extends string>(
    url: Known<URL, At<Table, URL, "delete">>,
    options?: With<DeleteRequestOptions, At<Table, URL, "delete">>,
  ): Promise<ReplyOf<At<Table, URL, "delete">>>;
}

/** What names a member of a folder: some of the fields of its detail, or of its row. */
export type Deleted<Table, URL extends string> =
  & object
  & Partial<Got<Table, `${Trim<URL> & string}/${string}/`> | Listed<Table, URL>>;

/** A `DjangoDataSource` with types from a schema. */
export type TypedSource<Paths, Prefix extends string = ""> =
  & Omit<DjangoDataSource, keyof TypedMethods<unknown>>
  & TypedMethods<RouteTable<Paths, Prefix>>;

/**
 * The names of the typed methods that a reader has.
 * @internal
 */
export type TypedReads = keyof TypedMethods<unknown> & keyof DjangoReader;

/** A `DjangoReader` with types from a schema. */
export type TypedReader<Paths, Prefix extends string = ""> =
  & Omit<DjangoReader, TypedReads>
  & Pick<TypedMethods<RouteTable<Paths, Prefix>>, TypedReads>;

/** Gives the same reader, with types from a schema. */
export function typed<Paths, Prefix extends string = "">(
  source: Pick<DjangoReader, TypedReads> & { insertOne?: never },
): TypedReader<Paths, Prefix>;
/**
 * Gives the same source, with types from an OpenAPI schema as `openapi-typescript` writes them.
 * `Prefix` is the part of each path that `baseURL` holds.
 */
export function typed<Paths, Prefix extends string = "">(
  source: Pick<DjangoDataSource, keyof TypedMethods<unknown>>,
): TypedSource<Paths, Prefix>;
export function typed(source: object): object {
  return source;
}
