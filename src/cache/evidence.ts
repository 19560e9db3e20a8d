import { BoundedMap } from "../base/bounded_map.ts";
import type { RowSet } from "../base/row_set.ts";
import { isRow, type Row } from "../base/values.ts";
import { withSearch } from "../url/params.ts";
import type { Cache } from "./cache.ts";
import { hasWhole, isFaithful, shapeOf } from "./holding.ts";
import { sameOutline, similarOutline } from "./outline.ts";
import type { Query } from "./query.ts";
import type { Spec } from "./spec.ts";

const MAX_SAMPLES = 1000;

/** What the replies of one folder, in one shape, have shown. */
interface Samples {
  detail?: Row;
  listed?: Row;
  /** Its lists' rows are not its objects. */
  isAbbreviated?: boolean;
}

/** Learns from replies how a folder is addressed, and whether its lists hold whole objects. */
export class Evidence {
  readonly #cache: Cache;
  readonly #samples = new BoundedMap<string, Samples>(MAX_SAMPLES);
  #rekeyedTick = 0;

  constructor(cache: Cache) {
    this.#cache = cache;
  }

  /** Whether rows that were filed at a tick may have other keys now. */
  hasRekeyedSince(tick: number): boolean {
    return this.#rekeyedTick > tick;
  }

  /** Takes in what a reply says of its folder's keys, before it lands. */
  learnKeys({ kind, folder, key }: Spec, rows: RowSet): void {
    const { keys } = this.#cache;
    if (kind === "one" && keys.learn(folder, key, rows.items[0])) this.#rekey(folder);
    else if (rows.sharesKeys) this.#unlearn(folder);
  }

  /** Compares what a query has just read with what the folder's other queries have. */
  compareOutlines(query: Query): void {
    const [first] = query.rows.items;
    if (!isRow(first) || !isFaithful(query) || query.spec.options.abbreviated) return;
    const shape = shapeOf(query);
    const samples = this.#samplesOf(query.spec.folder, shape);
    if (query.single && query.origin === "own") samples.detail = first;
    else samples.listed = first;
    if (!samples.isAbbreviated && (query.isAbbreviated || this.#differs(query, shape, samples))) {
      samples.isAbbreviated = true;
      for (const other of this.#cache.index.within(query.spec.folder)) {
        if (shapeOf(other) === shape) this.#discredit(other);
      }
    } else if (samples.isAbbreviated) this.#discredit(query);
  }

  /** Whether reads have shown that the folder's plain objects look like this one. */
  vouchesFor(folder: string, row: unknown): boolean {
    const { detail, listed, isAbbreviated } = this.#samplesOf(folder, "");
    const model = detail ?? (isAbbreviated ? undefined : listed);
    return !!model && sameOutline(model, row);
  }

  /** Another user may be served other fields. */
  forget(): void {
    this.#samples.clear();
  }

  #samplesOf(folder: string, shape: string): Samples {
    const name = withSearch(folder, shape);
    let samples = this.#samples.get(name);
    if (!samples) this.#samples.set(name, samples = {});
    return samples;
  }

  /** Two copies of one object tell best. Failing those, any row and any detail will do. */
  #differs(query: Query, shape: string, { detail, listed }: Samples): boolean {
    if (!detail || !listed) return false;
    const cache = this.#cache;
    let hasTwins = false;
    for (const row of query.rows.items as Row[]) {
      const key = query.rows.keyOf(row);
      for (const other of cache.index.holders(query.spec.folder, key)) {
        const twin = other.rows.get(key);
        if (!isRow(twin) || isDetail(other) === isDetail(query)) continue;
        if (!other.canAnswer || !hasWhole(other, shape)) continue;
        hasTwins = true;
        if (!sameOutline(row, twin)) return true;
      }
    }
    return !hasTwins && !similarOutline(detail, listed);
  }

  #discredit(query: Query): void {
    if (!query.single) query.abbreviate();
    else if (query.origin === "lent") {
      query.distrust();
      this.#cache.expire(query);
    }
  }

  #rekey(folder: string): void {
    const cache = this.#cache;
    this.#rekeyedTick = cache.tick();
    const queries = cache.index.within(folder);
    for (const query of queries.filter(({ loaded }) => loaded)) {
      if (query.isOutdated()) cache.expire(query);
      const rows = cache.newRows(query.spec);
      rows.addReply(query.rows.items);
      cache.set(query, rows, query.extent);
      // It was lent by a key that the server does not go by.
      if (query.origin !== "own" && !isFaithful(query)) cache.clear(query);
    }
    if (queries.some(({ rows }) => rows.sharesKeys)) this.#unlearn(folder);
  }

  /** A field that several rows share addresses none: `/orders/current/` only happened to match it. */
  #unlearn(folder: string): void {
    const { keys } = this.#cache;
    if (keys.isLearnt(folder) && keys.settle(folder)) this.#rekey(folder);
  }
}

function isDetail(query: Query): boolean {
  return query.single && query.origin === "own";
}
