// What both backends' entries export beside their own classes.

export type { Progress, UploadProgress } from "../base/progress.ts";
export type { DehydratedState } from "../cache/saved_state.ts";
export { DataSourceError, type ErrorDetails, type ErrorKind } from "../http/error.ts";
export type { NativeFile } from "../http/forms.ts";
export type { HttpOptions } from "../http/transport.ts";
export type * from "../live/live_query.ts";
export type { Params, ParamValue } from "../url/params.ts";
export type { URLOptions } from "../url/urls.ts";
export type { ReceivedChanges } from "../write/receive.ts";
export type { BaseDataSource } from "./data_source.ts";
export * from "./events.ts";
export type {
  ActionOptions,
  AuthorizeOptions,
  CallOptions,
  DataSourceOptions,
  DeleteRequestOptions,
  InsertOptions,
  ListHook,
  ListOptions,
  MultipleOptions,
  ObjectHook,
  OneOptions,
  PageOptions,
  ProgressOptions,
  RawRequestOptions,
  ReadOptions,
  SendOptions,
  WatchOptions,
  WriteOptions,
} from "./options.ts";
export * from "./proxy.ts";
export type { ReadingSource } from "./reading_source.ts";
export type { ListResult, PageResult, QueuedAction } from "./results.ts";
export type { WriteArguments } from "./write_arguments.ts";
