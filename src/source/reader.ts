import type { Loaded } from "../cache/changes.ts";
import type { Flight, Query, Spec } from "../cache/query.ts";
import { sameItems } from "../cache/values.ts";
import type { Cancellation } from "../http/cancellation.ts";
import { statusOf } from "../http/error.ts";
import { SharedTask } from "../http/shared_task.ts";
import type { Core } from "./core.ts";
import type { Send } from "./dialect.ts";
import { loadList, loadPage } from "./loaders.ts";
import { wantedRows } from "./minimum.ts";
import type { CallOptions, MultipleOptions, ReadOptions } from "./options.ts";
import { unwrap } from "./outcomes.ts";

interface Read extends Flight {
  task: SharedTask<void>;
  tick: number;
  more: boolean;
  /** Nobody waits for it, so its failure becomes an `error` event. */
  background?: boolean;
  /** A refresh was asked for after something had overtaken this one. */
  repeat?: boolean;
}

/** Answers reads from the cache, and fills the cache from the server. */
export class Reader {
  readonly #core: Core;
  /** Recent results of `fetchMultiple`, by the first of their objects. */
  readonly #groups = new WeakMap<object, unknown[][]>();

  constructor(core: Core) {
    this.#core = core;
  }

  /** Gives a query's value: at once if it can, else through a promise. */
  read(spec: Spec, options?: ReadOptions): unknown {
    options?.signal?.throwIfAborted();
    const value = this.#cached(spec, options);
    if (value !== undefined) return value;
    return this.#core.call((call) => this.#fetch(spec, call), options);
  }

  readMultiple(
    specs: Spec[],
    options?: MultipleOptions<never>,
  ): Promise<unknown[]> {
    const core = this.#core;
    const wanted = wantedRows(options?.minimum ?? "100%", specs.length);
    return core.call(async (call) => {
      const cached = specs.map((spec) => this.#cached(spec, options));
      const missing = specs.filter((_, at) => cached[at] === undefined);
      if (specs.length - missing.length < Math.min(wanted, specs.length)) {
        const reads = specs.map((spec, at) =>
          cached[at] === undefined ? this.#fetch(spec, call) : cached[at]
        );
        const { departures } = core.session;
        const outcomes = await Promise.allSettled(reads);
        // What came early may belong to a user who has left since.
        return departures === core.session.departures
          ? this.group(unwrap(outcomes))
          : this.readMultiple(specs, options);
      }
      const reads = missing.map((spec) =>
        this.#fetch(spec, core.lifetime).then(
          () => true,
          (error) => core.fail(error, spec.url),
        )
      );
      Promise.all(reads).then((arrived) => {
        if (arrived.includes(true)) core.emit("change");
      });
      return this.group(cached.map((value) => value ?? null));
    }, options);
  }

  /** Gives the same array for the same objects. */
  group(values: unknown[]): unknown[] {
    const first = values.find((value) => typeof value === "object" && value);
    const recent = this.#groups.get(first ?? this) ?? [];
    const known = recent.find((group) => sameItems(group, values));
    if (!known) {
      this.#groups.set(first ?? this, [values, ...recent.slice(0, 7)]);
    }
    return known ?? values;
  }

  more(spec: Spec, options?: CallOptions): Promise<unknown> {
    return this.#core.call(async (call) => {
      const { cache } = this.#core;
      let query = cache.find(spec);
      if (!query?.loaded) return this.#fetch(spec, call);
      // A write that overlaps a read may leave a gap: mend that, but once.
      for (let tries = 0; tries < 2 && query.loaded; tries++) {
        const isTorn = query.drift === Infinity;
        if (tries ? !isTorn : !query.position!.next) break;
        const read = tries ? this.#start(query) : this.#current(query, true) ??
          this.#start(query, true);
        await read.task.join(call);
        query = cache.find(spec) ?? query;
      }
      return query.value ?? this.#fetch(spec, call);
    }, options);
  }

  /** Loads a query with nobody waiting, unless that is under way. */
  refresh(query: Query): void {
    const core = this.#core;
    const read = this.#current(query) ?? this.#start(query);
    read.repeat ||= query.staleTick > read.tick;
    if (read.background) return;
    read.background = true;
    const wasLoaded = query.loaded;
    read.task.join(core.lifetime).catch((error) => {
      if (wasLoaded) core.fail(error, query.spec.url);
    }).then(() => {
      if (!read.repeat || core.lifetime.cancelled) return;
      this.#cached(query.spec);
    });
  }

  /** The cached value, if it will do. A stale one is refreshed behind. */
  #cached(spec: Spec, options?: ReadOptions): unknown {
    const { cache, lifetime } = this.#core;
    lifetime.throwIfCancelled();
    const query = cache.resolve(spec);
    let value = query?.value;
    if (value !== undefined && cache.isStale(query!)) {
      if (options?.allowStale === false) value = undefined;
      else this.refresh(query!);
    }
    cache.flush();
    return value;
  }

  async #fetch(spec: Spec, call: Cancellation): Promise<unknown> {
    for (;;) {
      call.throwIfCancelled();
      const query = this.#core.cache.open(spec);
      let read = this.#current(query);
      if (!read || query.staleTick > read.tick) read = this.#start(query);
      await read.task.join(call);
      // Otherwise a delete or a change of user has voided the reply.
      if (query.loaded && query.tick >= read.tick) return query.value;
    }
  }

  #current(query: Query, more = false): Read | undefined {
    return (query.flights as Read[]).find((read) =>
      read.more === more && !read.task.cancellation.cancelled
    );
  }

  #start(query: Query, more = false): Read {
    const { cache, changes } = this.#core;
    const mark = changes.mark();
    const pages = query.position?.pages;
    let abandoned = false;
    if (!query.loaded) query.time ||= mark.time;
    cache.pin(query);
    const task = new SharedTask<void>(async (flight) => {
      try {
        const loaded = await flight.run((it) => this.#load(query, more, it));
        flight.throwIfCancelled();
        // Another read has taken the list further: this one does not fit on.
        if (loaded.append && query.position?.pages !== pages) return;
        changes.land(query, mark, loaded);
      } catch (error) {
        if (abandoned) return;
        if (!flight.cancelled && !more && mark.tick > query.tick) {
          if ([404, 410].includes(statusOf(error))) cache.clear(query);
          query.failure = { error, tick: mark.tick };
        }
        throw error;
      } finally {
        query.flights = query.flights.filter((other) => other !== read);
        cache.touch(query);
        cache.unpin(query);
        cache.flush();
      }
    });
    const abandon = (): void => {
      abandoned = true;
      task.cancellation.cancel();
    };
    const read: Read = { task, tick: mark.tick, more, abandon };
    query.flights.unshift(read);
    return read;
  }

  async #load(
    query: Query,
    more: boolean,
    call: Cancellation,
  ): Promise<Loaded> {
    const { access, cache, dialect } = this.#core;
    const { spec } = query;
    const send: Send = (request) => access.send(request, call);
    const loading = { query, cache, dialect, send };
    if (spec.kind === "list") return loadList(loading, more);
    if (spec.kind === "page") return loadPage(loading);
    const row = spec.kind === "lookup"
      ? await dialect.lookUp!(spec, call)
      : (await send({ url: spec.url })).body;
    return { rows: row === null ? [] : [row] };
  }
}
