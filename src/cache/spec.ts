import type { Key, Row } from "../base/mod.ts";
import type { Address, FilterMode, URLConventions } from "../url/mod.ts";

/** The moments at which a query's hooks run. */
export type HookName = "afterInsert" | "afterUpdate" | "afterDelete";

/** The options that are part of a query's identity. */
export interface QueryOptions extends Partial<Record<HookName, unknown>> {
  minimum?: number | string;
  abbreviated?: boolean;
}

/** The source text of a hook function in saved state. It tells queries apart, and is never run. */
export class SavedHook {
  readonly source: string;

  constructor(source: string) {
    this.source = source;
  }

  toString(): string {
    return this.source;
  }
}

export function hasSavedHook({ afterInsert, afterUpdate, afterDelete }: QueryOptions): boolean {
  return [afterInsert, afterUpdate, afterDelete].some((hook) => hook instanceof SavedHook);
}

interface BaseSpec {
  /** The URL to request. */
  readonly url: string;
  /** The URL that was asked for, if it has the id of a row that the server does not know yet. */
  readonly provisionalURL: string | undefined;
  /** The canonical URL. */
  readonly id: string;
  /** Tells apart the queries of one canonical URL. */
  readonly variant: string;
  /** The canonical URL of the folder that the objects live in. */
  readonly folder: string;
  /** The parameters that may change what an object looks like. */
  readonly shape: string;
  /** Those of them that do, where that depends on the fields of the rows. */
  readonly shapeFor?: (row: unknown) => string;
  readonly options: QueryOptions;
  /** Higher in a later spec, whose hooks may be newer closures. */
  readonly serial: number;
  /** Its memo is the query found last, which saves a repeated read two look-ups in large maps. */
  readonly address: Address;
}

/** Asks for one object. A `lookup` finds it through its folder, and may find none. */
export interface ObjectSpec extends BaseSpec {
  readonly kind: "one" | "lookup";
  readonly key: Key;
  readonly page?: undefined;
}

export interface PageSpec extends BaseSpec {
  readonly kind: "page";
  readonly key?: undefined;
  readonly page: number;
}

export interface ListSpec extends BaseSpec {
  readonly kind: "list";
  /** It has parameters beyond paging, so that an update may take a row out of it. */
  readonly isFiltered: boolean;
  /** Its only filters exclude rows that are not saved yet, and so are not in its URL. */
  readonly hasLocalFilter: boolean;
  readonly key?: undefined;
  readonly page?: undefined;
}

/** What a query asks for. */
export type Spec = ObjectSpec | PageSpec | ListSpec;

/** A string that is equal for equal specs. */
export function keyOfSpec({ variant, id }: Spec): string {
  return `${id} ${variant}`;
}

/** How one backend spells its URLs and parameters. */
export interface Routes extends URLConventions {
  /** The parameters of a list that only page or order it, and those that only filter it. */
  pagingParams: readonly string[];
  filterParams: readonly string[];
  /** The parameters that add or drop fields, and change no value. */
  fieldParams: readonly string[];
  /** Whether a parameter is named after a field of a row, and so is a filter. */
  filtersField?(param: string, row: Row): boolean;
  filterMode: FilterMode;
  /** The shape that a write's reply has, beside the plain one if its field set fits. */
  replyShape?: string;
  /** Whether a reply in that shape may have other values than a plain read, in the same field set. */
  hasRawReplies?(folder: string): boolean;
  /** No list has whole objects. */
  abbreviated?: boolean;
  /** Whether a folder's lists are known to have whole objects, so that they need no check. */
  hasWholeRows(folder: string): boolean;
}
