import { BoundedMap } from "../base/bounded_map.ts";
import type { Key } from "../base/key.ts";
import type { RowSet } from "../base/row_set.ts";
import { isRow, type Row } from "../base/values.ts";
import { withSearch } from "../url/params.ts";
import type { Cache } from "./cache.ts";
import { hasWhole, isFaithful, shapeOf } from "./holding.ts";
import { sameOutline, similarOutline } from "./outline.ts";
import type { Query } from "./query.ts";
import type { Routes, Spec } from "./spec.ts";

const MAX_SAMPLES = 1000;

/** What the replies of one folder, in one shape, have shown. */
interface Samples {
  detail?: Row;
  listed?: Row;
  /** Its lists' rows are not its objects. */
  isAbbreviated?: boolean;
  /** The last check gave no detail. It has a `key` if that is unlikely to change. */
  failedCheck?: { tick: number; key?: Key };
  /** The fields of the last write's reply that called for a check. */
  replyFields?: string;
}

/** Learns from replies how a folder is addressed, and whether its lists hold whole objects. */
export class Evidence {
  readonly #cache: Cache;
  readonly #samples = new BoundedMap<string, Samples>(MAX_SAMPLES);
  /** The folders whose rows the app has declared to be whole. */
  readonly #trusted = new BoundedMap<string, true>(MAX_SAMPLES);
  readonly #routes: Routes;
  #rekeyedTick = 0;

  constructor(cache: Cache, routes: Routes) {
    this.#cache = cache;
    this.#routes = routes;
  }

  trust(folder: string): void {
    this.#trusted.set(folder, true);
  }

  /** Whether a query holds a list's row, and no detail has shown that such rows are whole. */
  needsCheck({ origin, loaded, spec: { folder, shape }, readTick }: Query): boolean {
    if (origin !== "lent" || !loaded) return false;
    const { detail, failedCheck } = this.#samplesOf(folder, shape);
    if (detail || this.#trusted.has(folder) || this.#routes.hasWholeRows(folder)) return false;
    if (!failedCheck) return true;
    // A newer list is worth another try, unless it still has the row whose detail was refused.
    return readTick > failedCheck.tick &&
      this.#cache.index.holders(folder, failedCheck.key).every(({ single }) => single);
  }

  noteFailedCheck({ folder, shape, key }: Spec, isLasting: boolean): void {
    const tick = this.#cache.tick();
    this.#samplesOf(folder, shape).failedCheck = { tick, key: isLasting ? key : undefined };
  }

  /** A reply with fields that the rows lack calls for a new check, once for each set of fields. */
  noteWriteReply(folder: string, row: Row): void {
    const samples = this.#samplesOf(folder, "");
    const { listed, isAbbreviated, replyFields } = samples;
    const names = Object.keys(row);
    if (!listed || isAbbreviated || replyFields === `${names}`) return;
    if (names.every((name) => name in listed)) return;
    samples.replyFields = `${names}`;
    samples.detail = samples.failedCheck = undefined;
  }

  /** A user who has logged in may be allowed the details that a visitor was refused. */
  forgetFailedChecks(): void {
    for (const samples of this.#samples.values()) samples.failedCheck = undefined;
  }

  /** A row as the folder's lists give it, for a list that has none of its own. */
  listedRow(folder: string, shape: string): Row | undefined {
    return this.#samplesOf(folder, shape).listed;
  }

  isAbbreviated({ folder, shape }: Spec): boolean {
    return !!this.#samplesOf(folder, shape).isAbbreviated;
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
    else if (keys.linksToId(rows.items[0], folder) && keys.settle(folder)) this.#rekey(folder);
  }

  /** Compares what a query has just read with what the folder's other queries have. */
  compareOutlines(query: Query, isCheck = false): void {
    const [first] = query.rows.items;
    // A check that gives an object without the key shows that the rows cannot stand for it.
    const isOther = !isFaithful(query);
    if (!isRow(first) || isOther && !isCheck || query.spec.options.abbreviated) return;
    const shape = shapeOf(query);
    const samples = this.#samplesOf(query.spec.folder, shape);
    if (query.single && query.origin === "own") samples.detail = first;
    else samples.listed = first;
    const isShort = isOther || query.isAbbreviated;
    if (!samples.isAbbreviated && (isShort || this.#differs(query, shape, samples))) {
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
