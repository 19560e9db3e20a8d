import type { Position, Query, QueryOptions, Spec } from "../cache/query.ts";
import { isRow, type Key, type Row } from "../cache/values.ts";
import { parseJSON } from "../http/json.ts";
import type { Core } from "./core.ts";
import { badArgument } from "./options.ts";
import { isWithin } from "./urls.ts";

const VERSION = 1;

/** A cache as plain JSON, from `dehydrate()`. */
export interface DehydratedState {
  /** The format, which every later release can read. */
  version: number;
  /** The queries. What is inside is not for use. */
  queries: unknown[];
}

/** One query in format 1. URLs under `baseURL` are relative to it. */
interface Saved {
  kind: Spec["kind"];
  url: string;
  key?: Key;
  page?: number;
  /** A hook function is saved as `{ source }`, which is never run. */
  options: Row;
  time: number;
  stale: boolean;
  rows: unknown[];
  total?: number;
  position?: Position;
  drift?: number;
}

/** Saves the cache and restores it. */
export class State {
  readonly #core: Core;
  /** When each folder was last written. Saved state from before is void. */
  readonly #writes = new Map<string, number>();
  #outdatedAt = -1;

  constructor(core: Core) {
    this.#core = core;
  }

  /** Voids the state saved so far for one folder, or for all. */
  outdate(folder?: string): void {
    if (folder && this.#writes.size < 1000) {
      this.#writes.set(folder, Date.now());
    } else this.#outdatedAt = Date.now();
  }

  dehydrate(): DehydratedState {
    const { cache, urls: { base } } = this.#core;
    const relative = (url: string): string =>
      base && isWithin(url, base) ? url.slice(base.length) : url;
    const save = (query: Query): Saved => {
      const { spec: { kind, url, key, page, options }, position } = query;
      return {
        kind,
        url: relative(url),
        key: kind === "lookup" ? key : undefined,
        page,
        options: mapValues(
          options,
          (value) =>
            typeof value === "function"
              ? { source: `${value}` }
              : value === Infinity
              ? "100%"
              : value,
        ),
        time: query.time,
        stale: query.staleTick > query.tick || !!query.outdated?.size,
        rows: query.items as unknown[],
        total: query.total,
        position: position &&
          { ...position, next: position.next && relative(position.next) },
        drift: Math.min(query.drift, 1e9) || undefined,
      };
    };
    const queries = cache.all().filter((query) =>
      query.loaded && !/[?&]password=/.test(query.spec.id)
    ).map(save);
    return JSON.parse(JSON.stringify({ version: VERSION, queries }));
  }

  hydrate(state: DehydratedState): void {
    const { cache } = this.#core;
    if (state?.version !== VERSION) {
      throw badArgument("state version", state?.version, `${VERSION}`);
    }
    let restored: (readonly [Spec, Saved])[];
    try {
      // A copy, which is held to the same limits as a reply.
      restored = (parseJSON(JSON.stringify(state.queries)) as Saved[])
        .map((saved) => [this.#specOf(saved), saved]);
    } catch (cause) {
      throw new TypeError(`Cannot hydrate damaged state: ${cause}`, { cause });
    }
    for (const [spec, saved] of restored) {
      const known = cache.resolve(spec);
      const newest = Math.max(
        this.#outdatedAt,
        this.#writes.get(spec.folder) ?? -1,
        known?.loaded ? known.time : -1,
      );
      if (saved.time <= newest) continue;
      const query = known ?? cache.open(spec);
      query.time = Math.min(saved.time, Date.now());
      query.position = saved.position;
      query.drift = saved.drift ?? 0;
      query.failure = undefined;
      if (saved.stale) query.staleTick = cache.tick();
      cache.set(query, { rows: saved.rows, total: saved.total });
    }
    cache.flush();
  }

  #specOf(saved: Saved): Spec {
    const { specs, urls } = this.#core;
    const { kind, url, key, page, time, rows, total, position, drift } = saved;
    const { pages = 1, stride } = position ?? {};
    const counts = [time, pages, total ?? 0, drift ?? 0];
    if (stride) counts.push(stride.by, stride.size, stride.left ?? 0);
    const isList = kind === "list";
    if (
      !["one", "lookup", "page", "list"].includes(kind) ||
      !Array.isArray(rows) || isList !== isRow(position) ||
      !counts.every((count) => typeof count === "number" && count >= 0) ||
      (kind === "lookup") === (key == null)
    ) throw badArgument("query", url, "what dehydrate() gives");
    if (position?.next) position.next = urls.resolve(position.next, true).href;
    const options: QueryOptions = mapValues(
      saved.options,
      // Asks for a refresh, until a read brings the real function.
      (value) => isRow(value) ? Object.assign(() => true, { toString: () => value.source }) : value,
    );
    if (kind === "page") return specs.page(url, page!, options);
    return isList ? specs.list(url, options) : specs.one(url, options, key);
  }
}

function mapValues(object: object, map: (value: unknown) => unknown): Row {
  return Object.fromEntries(
    Object.entries(object).map(([name, value]) => [name, map(value)]),
  );
}
