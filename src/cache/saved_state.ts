import { badArgument, BoundedMap, equal, parseJSON, type RowSet } from "../base/mod.ts";
import type { Cache } from "./cache.ts";
import { canProvide, findOrDerive } from "./derive.ts";
import type { Query } from "./query.ts";
import {
  pageInfoOf,
  restorePosition,
  type SavedQuery,
  savedQueryOf,
  specOfSaved,
} from "./saved_query.ts";
import { keyOfSpec, type Spec } from "./spec.ts";

const VERSION = 1;
const MAX_HYDRATED = 1000;

/**
 * A source's cache as plain JSON, which `dehydrate()` gives and `hydrate()` takes. It holds the
 * user's data, and no credentials.
 */
export interface DehydratedState {
  /** The number of the format. Every later release can read it. */
  version: number;
  /** The saved queries. Pass them on as they are. */
  queries: unknown[];
}

/** A query as `hydrate` was given it. */
export interface HydratedQuery {
  readonly spec: Spec;
  readonly saved: SavedQuery;
}

/** Saves a cache as JSON, and restores it. */
export class SavedState {
  readonly #cache: Cache;
  readonly #hydrated = new BoundedMap<string, HydratedQuery>(MAX_HYDRATED);

  constructor(cache: Cache) {
    this.#cache = cache;
    cache.userLeft.add(() => this.#hydrated.clear());
  }

  /** What `hydrate` was given, by query. A part of a page that hydrates late has to show that. */
  get hydrated(): ReadonlyMap<string, HydratedQuery> {
    return this.#hydrated;
  }

  dehydrate(): DehydratedState {
    const queries = this.#cache.all().flatMap((query) => this.save(query) ?? []);
    return JSON.parse(JSON.stringify({ version: VERSION, queries }));
  }

  hydrate(state: DehydratedState): void {
    const cache = this.#cache;
    const { cutoff } = cache;
    const queries = this.#parse(state);
    cutoff.noteNewest(queries.reduce((newest, { saved }) => Math.max(newest, saved.time), 0));
    for (const query of queries) {
      const { spec, saved } = query;
      if (cutoff.admit(saved.time, "") !== undefined) this.#hydrated.set(keyOfSpec(spec), query);
      const known = findOrDerive(cache, spec);
      const time = cutoff.admit(saved.time, spec.folder);
      if (time === undefined || known?.canAnswer && time <= known.time) continue;
      const rows = cache.newRows(spec);
      rows.addReply(saved.rows);
      this.restore(query, time, rows);
    }
    cache.flush();
  }

  /** Gives nothing for a query that must not be saved, or whose object a saved list provides. */
  save(query: Query): SavedQuery | undefined {
    const cache = this.#cache;
    const { origin, spec, rows } = query;
    const providesIt = (list: Query): boolean =>
      !list.single && isSavable(list) && canProvide(list, spec) &&
      equal(list.rows.get(spec.key), rows.items[0]);
    const isProvided = origin === "derived" &&
      cache.index.holders(spec.folder, spec.key).some(providesIt);
    return isSavable(query) && !isProvided ? savedQueryOf(cache, query) : undefined;
  }

  /** Throws if the saved query is damaged. */
  specOf(saved: SavedQuery): Spec {
    return specOfSaved(this.#cache, saved);
  }

  /** Puts saved data into its query, as read at `time`. That query keeps its hooks. */
  restore({ spec, saved }: HydratedQuery, time: number, given: RowSet): Query {
    const cache = this.#cache;
    const start = cache.tick();
    if (!saved.lent) cache.keys.learn?.(cache, spec, given);
    const query = cache.open(spec);
    query.restore(time, saved.lent ? "derived" : "own");
    restorePosition(cache.urls, query, saved);
    if (saved.abbreviated) query.markAbbreviated();
    if (saved.stale) query.expire(cache.tick(), "age");
    const needsIndexing = query.loaded || cache.wasRekeyedSince(start);
    const rows = needsIndexing ? query.rows.replacedBy(given.items, given.sharesKeys) : given;
    cache.set(query, rows, query.single ? undefined : pageInfoOf(saved));
    cache.schemas.compareFieldSets(query);
    return query;
  }

  #parse(state: DehydratedState): HydratedQuery[] {
    if (state?.version !== VERSION) {
      throw badArgument("state version", state?.version, `${VERSION}`);
    }
    try {
      // A copy, which is held to the same limits as a reply.
      const queries = parseJSON(JSON.stringify(state.queries)) as SavedQuery[];
      return queries.map((saved) => ({ spec: this.specOf(saved), saved }));
    } catch (cause) {
      throw new TypeError(`Cannot hydrate damaged state: ${cause}`, { cause });
    }
  }
}

function isSavable(query: Query): boolean {
  const { spec } = query;
  // It would be restored as the plain list.
  if (spec.kind === "list" && spec.hasLocalFilter) return false;
  return query.canAnswer && !/[?&]password=/.test(query.spec.id);
}
