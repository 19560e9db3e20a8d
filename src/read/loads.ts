import { type Cause, Listeners, type OnProgress } from "../base/mod.ts";
import {
  type Cache,
  type Checkpoint,
  type Loaded,
  mergeFailure,
  mergeResponse,
  type Query,
  type Spec,
} from "../cache/mod.ts";
import { SharedTask, statusOf } from "../http/mod.ts";
import type { Loader, LoadOrder, Purpose } from "./loader.ts";

/** The requests under way for one query, which any number of callers share. */
export interface Load {
  readonly query: Query;
  readonly task: SharedTask<void>;
  /** When it began. */
  readonly tick: number;
  readonly purpose: Purpose;
  /** Its callers' own timeout. Those with another cannot share it. */
  readonly timeout: number | undefined;
  listeners?: Set<OnProgress>;
  /** It goes on with nobody waiting. */
  isBackground?: boolean;
  /** Its failure has become an `error` event. */
  isReported?: boolean;
  /** A refresh was asked for after its query had gone stale again. */
  needsRepeat?: boolean;
  /** Its reply belongs to a user who has left. */
  isAbandoned?: boolean;
}

/** Runs the loads of queries, and merges their replies into the cache. */
export class Loads {
  /** The server has answered a query, and its reply is about to be merged. */
  readonly answered: Listeners<[Spec, Loaded]> = new Listeners();
  readonly #cache: Cache;
  readonly #loader: Loader;
  /** Newest first. */
  readonly #running = new Map<Query, Load[]>();

  constructor(cache: Cache, loader: Loader) {
    this.#cache = cache;
    this.#loader = loader;
    cache.userLeft.add((scopes) => {
      for (const query of cache.within(scopes)) this.#abandon(query);
    });
  }

  of(query: Query): Load[] {
    return query.isLoading && this.#running.get(query) || [];
  }

  /** A load that is under way, and that a caller with this timeout can share. */
  find(query: Query, purpose: Purpose, timeout?: number): Load | undefined {
    return this.of(query).find((it) =>
      it.purpose === purpose && it.timeout === timeout && !it.task.cancellation.cancelled
    );
  }

  findOrStart(query: Query, purpose: Purpose, timeout?: number, ageCause?: Cause): Load {
    return this.find(query, purpose, timeout) ?? this.start(query, purpose, timeout, ageCause);
  }

  /** `ageCause` says why data that is merely old is loaded again. */
  start(query: Query, purpose: Purpose, timeout?: number, ageCause?: Cause): Load {
    const cache = this.#cache;
    const order: LoadOrder = {
      purpose,
      cause: purpose === "read" ? this.#causeOfRead(query, ageCause) : purpose,
      timeout,
      onProgress: (progress) => load.listeners?.forEach((tell) => tell(progress)),
    };
    const start = cache.checkpoint();
    const pagesBefore = query.position?.pages;
    query.beginLoad(start.time);
    cache.touch(query);
    cache.settle(query);

    const task = new SharedTask<void>(async (cancellation) => {
      try {
        const loaded = await cancellation.run((call) => this.#loader.load(query, order, call));
        cancellation.throwIfCancelled();
        this.answered.emit(query.spec, loaded);
        this.#merge(query, start, loaded, pagesBefore);
      } catch (error) {
        if (load.isAbandoned) return;
        const isGone = [404, 410].includes(statusOf(error));
        if (!cancellation.cancelled && purpose === "read") {
          mergeFailure(cache, query, start, error, isGone);
        }
        throw error;
      } finally {
        this.#end(load);
      }
    });
    const load: Load = { query, task, tick: start.tick, purpose, timeout };
    this.#running.set(query, [load, ...this.of(query)]);
    return load;
  }

  #end(load: Load): void {
    const { query } = load;
    const others = this.of(query).filter((other) => other !== load);
    if (others.length) this.#running.set(query, others);
    else this.#running.delete(query);
    query.endLoad();
    this.#cache.touch(query);
    this.#cache.settle(query);
    this.#cache.flush();
  }

  /** Gives up a query's replies. Whoever waits for one asks again. */
  #abandon(query: Query): void {
    for (const load of this.of(query)) {
      load.isAbandoned = true;
      load.task.cancellation.cancel();
    }
  }

  #causeOfRead(query: Query, ageCause?: Cause): Cause {
    if (query.isExpired) return query.cause;
    if (!query.loaded) return query.failure && ageCause || "read";
    const cause = ageCause ?? "age";
    this.#cache.expiring.emit(query, { cause });
    return cause;
  }

  #merge(query: Query, start: Checkpoint, loaded: Loaded, pagesBefore?: number): void {
    if (loaded.append) {
      // Others have deleted rows, so that some may have been skipped.
      const hasShrunk = (loaded.pageInfo?.total ?? Infinity) < (query.pageInfo?.total ?? 0);
      if (hasShrunk) this.#cache.expire(query, { cause: "more", by: query.spec.url });
      // Another read has taken the list further, so these rows do not follow its last page.
      if (query.position?.pages !== pagesBefore) return;
    }
    mergeResponse(this.#cache, query, start, loaded);
  }
}
