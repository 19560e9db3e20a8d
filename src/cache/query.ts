import type { Cause, Key, RowSet } from "../base/mod.ts";
import type { PageInfo, Position } from "../url/mod.ts";
import { LRULink } from "./lru_list.ts";
import { hasSavedHook, type Spec } from "./spec.ts";

/** The failure of a query whose object this client has deleted. A plugin's bundle has it too. */
export const DELETED = "deleted";

/** A moment, by the cache's logical clock and in milliseconds. */
export interface Moment {
  tick: number;
  time: number;
}

/**
 * Where a query's objects come from: its own request, or another's reply. An `unverified` copy
 * may not be what its own request would give, so reads wait for that.
 */
export type Origin = "own" | "derived" | "unverified";

/** One cached read. It changes only through its methods. */
export type Query = Readonly<QueryState>;

/** Its ticks come from the cache's logical clock, which orders reads, writes and invalidations. */
export class QueryState extends LRULink {
  spec: Spec;
  /** What reads return; `undefined` until it is loaded. */
  value: unknown;
  /** The objects in `value`. */
  rows: RowSet;
  pageInfo: PageInfo | undefined;
  origin: Origin = "own";
  /** The URL of the query that its value was derived from. */
  from: string | undefined;
  position: Position | undefined;
  /** By how many rows the server's pages may have moved up. */
  drift = 0;
  /** They may have moved by any number of rows, and so all have to be read again. */
  hasLostPlace = false;
  /** When the read that gave `value` began, in milliseconds and as a tick. */
  time = 0;
  readTick = 0;
  /** When the newest read that gave it any object began. */
  seenTick = 0;
  /** When the last reply was merged. */
  mergedTick = 0;
  /** When it was last made stale, and why. */
  staleTick = 0;
  cause: Cause = "read";
  /** It is stale only because another read brought a different copy. */
  isStaleFromSibling = false;
  /** Why the last read failed, until one succeeds. */
  failure: { readonly error: unknown; readonly tick: number; mayRetry: boolean } | undefined;
  /** It comes from the offline store, and has not been read since. */
  isFromStore = false;
  /** It stays until it is evicted, even with no value. */
  isKept = false;
  /** It is part of a download. */
  isRetained = false;
  /** How many pages a local answer shows while it has no rows of its own. Its next load reads as many. */
  localPages = 0;
  #outdated: Set<Key> | undefined;
  #isAbbreviated = false;
  #loads = 0;
  #isWatched = false;
  /** Whose hooks it runs, once a read or a watcher has used it. */
  #hookSerial: number | undefined;

  constructor(spec: Spec, rows: RowSet) {
    super();
    this.spec = spec;
    this.rows = rows;
  }

  /** Whether it holds one object rather than an array. */
  get single(): boolean {
    return this.spec.key !== undefined;
  }

  /** Takes the hooks of a read or a watcher, unless it has those of a later one. */
  takeHooks({ options, serial }: Spec): void {
    const isOlder = this.#hookSerial !== undefined && serial <= this.#hookSerial;
    if (isOlder || hasSavedHook(options)) return;
    this.#hookSerial = serial;
    this.spec = { ...this.spec, options, serial };
  }

  // What it holds.

  get loaded(): boolean {
    return this.value !== undefined;
  }

  /** Whether it has something to answer a read with, stale or not. */
  get canAnswer(): boolean {
    return this.loaded && this.origin !== "unverified";
  }

  markUnverified(): void {
    this.origin = "unverified";
  }

  get isAbbreviated(): boolean {
    return this.#isAbbreviated || !!this.spec.options.abbreviated;
  }

  markAbbreviated(): void {
    this.#isAbbreviated = true;
  }

  hold(value: unknown, rows: RowSet, pageInfo: PageInfo | undefined): void {
    this.value = value;
    this.rows = rows;
    this.pageInfo = pageInfo;
  }

  /** Whether its copy of an object, or with no key of any, is known to be an old one. */
  isOutdated(key?: Key): boolean {
    return key === undefined ? !!this.#outdated?.size : !!this.#outdated?.has(key);
  }

  setOutdated(key: Key | undefined, isOutdated: boolean): void {
    if (key === undefined) return;
    if (isOutdated) {
      this.#outdated ??= new Set();
      this.#outdated.add(key);
    } else this.#outdated?.delete(key);
  }

  // Its position in a list.

  moveTo(position: Position | undefined, drift = 0): void {
    this.position = position;
    this.drift = drift;
    this.hasLostPlace = false;
  }

  losePlace(): void {
    this.hasLostPlace = true;
  }

  addDrift(rows: number): void {
    this.drift += rows;
  }

  // How new it is.

  /** Whether it was made stale after its read began. Age aside, that is being stale. */
  get isExpired(): boolean {
    return this.staleTick > this.readTick;
  }

  expire(tick: number, cause: Cause, isStaleFromSibling = false): void {
    this.staleTick = tick;
    this.cause = cause;
    this.isStaleFromSibling = isStaleFromSibling;
  }

  /** All that it holds comes from a read that began at this moment. */
  renew({ tick, time }: Moment, origin: Origin): void {
    this.origin = origin;
    this.readTick = tick;
    this.time = time;
    this.#outdated = undefined;
    this.failure = undefined;
    this.from = undefined;
    this.isFromStore = false;
    this.isStaleFromSibling = false;
  }

  /** It has taken objects from a read that began at `tick`, and was merged at `mergedTick`. */
  see(tick: number, mergedTick: number = this.mergedTick): void {
    this.seenTick = Math.max(this.seenTick, tick);
    this.mergedTick = mergedTick;
  }

  /** It takes its object from another query, and is as new as that. */
  deriveFrom({ readTick: tick, time, seenTick, staleTick, cause, from, spec }: Query): void {
    this.renew({ tick, time }, "derived");
    this.seenTick = seenTick;
    this.from = from ?? spec.url;
    if (staleTick > Math.max(tick, this.staleTick)) this.expire(staleTick, cause);
  }

  // Its reads and watchers.

  /** A read has failed, and nothing since gives a reason to try again. */
  get hasFailed(): boolean {
    return !!this.failure && !this.failure.mayRetry && this.failure.tick >= this.staleTick;
  }

  fail(error: unknown, tick: number): void {
    this.failure = { error, tick, mayRetry: false };
  }

  /** Keeps showing the failure, but lets a watcher try again. */
  allowRetry(): void {
    if (this.failure) this.failure.mayRetry = true;
  }

  forgetFailure(): void {
    this.failure = undefined;
  }

  get isLoading(): boolean {
    return this.#loads > 0;
  }

  get isWatched(): boolean {
    return this.#isWatched;
  }

  /** Whether something keeps it from being evicted. */
  get isPinned(): boolean {
    return this.#loads > 0 || this.#isWatched || this.isRetained;
  }

  showLocalPages(count: number): void {
    this.localPages = count;
  }

  setRetained(isRetained: boolean): void {
    this.isRetained = isRetained;
  }

  beginLoad(time: number): void {
    // An invalidation by time has to find a first read too.
    if (!this.loaded) this.time ||= time;
    this.#loads++;
  }

  endLoad(): void {
    this.#loads--;
  }

  setWatched(isWatched: boolean): void {
    this.#isWatched = isWatched;
  }

  keep(): void {
    this.isKept = true;
  }

  /** It takes saved state that was read at this time. */
  restore(time: number, origin: Origin): void {
    this.origin = origin;
    this.time = time;
    this.failure = undefined;
  }

  /** Makes it stale from just after its last read, so that a read which is under way counts. */
  markFromStore(): void {
    this.isFromStore = true;
    this.expire(Math.max(this.staleTick, this.readTick + 1), "age");
  }
}
