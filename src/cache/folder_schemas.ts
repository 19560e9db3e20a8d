import { BoundedMap, isRow, type Key, type Row, type StaleReason } from "../base/mod.ts";
import { isWithin, withSearch } from "../url/mod.ts";
import { sameFieldSet, sameTopFields } from "./field_set.ts";
import type { ObjectIndex } from "./object_index.ts";
import type { Query } from "./query.ts";
import { hasWholeObjects, matchesRequestedKey, shapeOf } from "./query_data.ts";
import type { Routes, Spec } from "./spec.ts";

const MAX_SAMPLES = 1000;

/** What the replies of one folder, in one shape, have shown. */
export interface Samples {
  detail?: Row;
  listed?: Row;
  /** Its lists' rows lack fields that its objects have. */
  isAbbreviated?: boolean;
  /** The last check gave no detail. It has a `key` if that is unlikely to change. */
  failedCheck?: { tick: number; key?: Key };
  /** The fields of the last write's reply that called for a check. */
  replyFields?: string;
}

/** What it needs of the cache that owns it. */
interface Queries {
  readonly index: ObjectIndex;
  tick(): number;
  expire(query: Query, reason: StaleReason): void;
}

/** Learns from replies which fields a folder's objects have, and whether its lists have them all. */
export class FolderSchemas {
  readonly #cache: Queries;
  readonly #samples = new BoundedMap<string, Samples>(MAX_SAMPLES);
  /** The folders whose rows the app has declared to be whole. */
  readonly #trusted = new BoundedMap<string, true>(MAX_SAMPLES);
  readonly #routes: Routes;

  constructor(cache: Queries, routes: Routes) {
    this.#cache = cache;
    this.#routes = routes;
  }

  trust(folder: string): void {
    this.#trusted.set(folder, true);
  }

  /** Other folders keep theirs, since their lists stay cached and would have nothing to be checked against. */
  forgetSamples(scopes: string[]): void {
    for (const name of this.#samples.keys()) {
      if (isWithin(name, ...scopes)) this.#samples.delete(name);
    }
  }

  forgetFailedChecks(): void {
    for (const samples of this.#samples.values()) samples.failedCheck = undefined;
  }

  /** Whether a query holds a list's row, and no detail has shown that such rows are whole. */
  needsCheck({ origin, loaded, spec: { folder, shape, key }, readTick }: Query): boolean {
    if (origin !== "derived" || !loaded) return false;
    const { detail, failedCheck } = this.samplesOf(folder, shape);
    if (detail || this.#trusted.has(folder) || this.#routes.hasWholeRows(folder)) return false;
    if (!failedCheck) return true;
    const isListed = (key?: Key): boolean =>
      this.#cache.index.holders(folder, key).some((query) => !query.single);
    // A refusal speaks for the other listed rows only while its own row is listed.
    return !isListed(failedCheck.key) &&
      (readTick > failedCheck.tick || failedCheck.key !== undefined && isListed(key));
  }

  noteFailedCheck({ folder, shape, key }: Spec, isLasting: boolean): void {
    const tick = this.#cache.tick();
    this.samplesOf(folder, shape).failedCheck = { tick, key: isLasting ? key : undefined };
  }

  /** Compares what a query has just read with what the folder's other queries have. */
  compareFieldSets(query: Query, isCheck = false): void {
    const [first] = query.rows.items;
    // A check that gives an object without the key shows that the rows cannot stand for it.
    const isOther = !matchesRequestedKey(query);
    if (!isRow(first) || isOther && !isCheck || query.spec.options.abbreviated) return;
    const shape = shapeOf(query);
    const samples = this.samplesOf(query.spec.folder, shape);
    if (isDetail(query)) samples.detail = first;
    else samples.listed = first;
    const isShort = isOther || query.isAbbreviated;
    if (!samples.isAbbreviated && (isShort || this.#differs(query, shape, samples))) {
      samples.isAbbreviated = true;
      for (const other of this.#cache.index.within(query.spec.folder)) {
        if (shapeOf(other) === shape) this.#stopDeriving(other);
      }
    } else if (samples.isAbbreviated) this.#stopDeriving(query);
  }

  samplesOf(folder: string, shape: string): Samples {
    const name = withSearch(folder, shape);
    const known = this.#samples.get(name);
    if (known) return known;
    const samples = {};
    this.#samples.set(name, samples);
    return samples;
  }

  /** Compares two copies of one object if there are any, or else any row with any detail. */
  #differs(query: Query, shape: string, { detail, listed }: Samples): boolean {
    if (!detail || !listed) return false;
    const cache = this.#cache;
    let hasPair = false;
    for (const row of query.rows.items as Row[]) {
      const key = query.rows.keyOf(row);
      for (const other of cache.index.holders(query.spec.folder, key)) {
        const copy = other.rows.get(key);
        if (!isRow(copy) || isDetail(other) === isDetail(query)) continue;
        if (!other.canAnswer || !hasWholeObjects(other, shape)) continue;
        hasPair = true;
        if (!sameFieldSet(row, copy)) return true;
      }
    }
    return !hasPair && !sameTopFields(detail, listed);
  }

  #stopDeriving(query: Query): void {
    if (!query.single) query.markAbbreviated();
    else if (query.origin === "derived") {
      query.markUnverified();
      this.#cache.expire(query, { cause: "check" });
    }
  }
}

function isDetail(query: Query): boolean {
  return query.single && query.origin === "own";
}
