import type { Key } from "../base/key.ts";
import type { RowSet } from "../base/row_set.ts";
import type { Extent, Position } from "../url/position.ts";
import { RingLink } from "./ring.ts";
import type { Spec } from "./spec.ts";

/** The failure of a query whose object this client has deleted. */
export const DELETED: unique symbol = Symbol();

/** A moment, by the cache's logical clock and in milliseconds. */
export interface Moment {
  tick: number;
  time: number;
}

/**
 * Where a query's objects come from: its own request, or another's reply. A `suspect` copy may
 * not be what its own request would give, so reads wait for that.
 */
export type Origin = "own" | "lent" | "suspect";

/**
 * One cached read. Its ticks come from the cache's logical clock, which orders reads, writes and
 * invalidations exactly. It changes only through its methods.
 */
export class Query extends RingLink {
  #spec: Spec;
  #value: unknown;
  #rows: RowSet;
  #extent: Extent | undefined;
  #position: Position | undefined;
  #drift = 0;
  #outdated: Set<Key> | undefined;
  #time = 0;
  #readTick = 0;
  #seenTick = 0;
  #landedTick = 0;
  #staleTick = 0;
  #isEcho = false;
  #origin: Origin = "own";
  #isAbbreviated = false;
  #failure: { error: unknown; tick: number } | undefined;
  #loads = 0;
  #isWatched = false;
  #isKept = false;

  constructor(spec: Spec, rows: RowSet) {
    super();
    this.#spec = spec;
    this.#rows = rows;
  }

  get spec(): Spec {
    return this.#spec;
  }

  /** Whether it holds one object rather than an array. */
  get single(): boolean {
    return this.#spec.key !== undefined;
  }

  /** Takes the hooks of an equal spec, if it is a later one. */
  respecify({ options, serial }: Spec): void {
    if (serial > this.#spec.serial) this.#spec = { ...this.#spec, options, serial };
  }

  // What it holds.

  /** What reads return; `undefined` until it is loaded. */
  get value(): unknown {
    return this.#value;
  }

  get loaded(): boolean {
    return this.#value !== undefined;
  }

  /** The objects in `value`. */
  get rows(): RowSet {
    return this.#rows;
  }

  /** What a list or a page says of itself. */
  get extent(): Extent | undefined {
    return this.#extent;
  }

  get origin(): Origin {
    return this.#origin;
  }

  /** Whether it has something to answer a read with, stale or not. */
  get canAnswer(): boolean {
    return this.loaded && this.#origin !== "suspect";
  }

  distrust(): void {
    this.#origin = "suspect";
  }

  get isAbbreviated(): boolean {
    return this.#isAbbreviated || !!this.#spec.options.abbreviated;
  }

  abbreviate(): void {
    this.#isAbbreviated = true;
  }

  hold(value: unknown, rows: RowSet, extent: Extent | undefined): void {
    this.#value = value;
    this.#rows = rows;
    this.#extent = extent;
  }

  /** Whether its copy of an object, or with no key of any, is known to be an old one. */
  isOutdated(key?: Key): boolean {
    return key === undefined ? !!this.#outdated?.size : !!this.#outdated?.has(key);
  }

  setOutdated(key: Key | undefined, isOutdated: boolean): void {
    if (key === undefined) return;
    if (isOutdated) (this.#outdated ??= new Set()).add(key);
    else this.#outdated?.delete(key);
  }

  // Its place in a list.

  get position(): Position | undefined {
    return this.#position;
  }

  /** By how many rows the server's pages may have moved up since they were read. */
  get drift(): number {
    return this.#drift;
  }

  get hasLostPlace(): boolean {
    return this.#drift === Infinity;
  }

  moveTo(position: Position | undefined, drift = 0): void {
    this.#position = position;
    this.#drift = drift;
  }

  slip(rows: number): void {
    this.#drift += rows;
  }

  /** There is no telling how the pages have moved, so `more()` has to read them again. */
  losePlace(): void {
    this.#drift = Infinity;
  }

  // How new it is.

  /** When the read that gave `value` began, in milliseconds. */
  get time(): number {
    return this.#time;
  }

  /** When that read began. */
  get readTick(): number {
    return this.#readTick;
  }

  /** When the newest read that gave it any object began. */
  get seenTick(): number {
    return this.#seenTick;
  }

  /** When the last reply was taken in. */
  get landedTick(): number {
    return this.#landedTick;
  }

  /** When it was last made stale. */
  get staleTick(): number {
    return this.#staleTick;
  }

  /** Whether it was made stale after its read began. Age aside, that is being stale. */
  get isExpired(): boolean {
    return this.#staleTick > this.#readTick;
  }

  /** It is stale only because another read brought a different copy. */
  get isEcho(): boolean {
    return this.#isEcho;
  }

  expire(tick: number, isEcho: boolean): void {
    this.#staleTick = tick;
    this.#isEcho = isEcho;
  }

  /** All that it holds comes from a read that began at this moment. */
  renew({ tick, time }: Moment, origin: Origin): void {
    this.#origin = origin;
    this.#readTick = tick;
    this.#time = time;
    this.#outdated = this.#failure = undefined;
    this.#isEcho = false;
  }

  /** It has taken objects from a read that began at this tick. */
  see(tick: number): void {
    this.#seenTick = Math.max(this.#seenTick, tick);
  }

  noteLanding(tick: number): void {
    this.#landedTick = tick;
  }

  /** It takes its object from another query, and is as new as that. */
  borrowFrom(lender: Query): void {
    this.renew({ tick: lender.#readTick, time: lender.#time }, "lent");
    this.#seenTick = lender.#seenTick;
    if (lender.isExpired) this.#staleTick = Math.max(this.#staleTick, lender.#staleTick);
  }

  /** It takes saved state that was read at this time. */
  restore(time: number, origin: Origin): void {
    this.#origin = origin;
    this.#time = time;
    this.#failure = undefined;
  }

  // Its reads and watchers.

  /** Why the last read failed, until one succeeds. */
  get failure(): { readonly error: unknown } | undefined {
    return this.#failure;
  }

  /** A read has failed, and nothing since gives a reason to try again. */
  get hasFailed(): boolean {
    return !!this.#failure && this.#failure.tick >= this.#staleTick;
  }

  fail(error: unknown, tick: number): void {
    this.#failure = { error, tick };
  }

  /** Keeps showing the failure, but lets a watcher try again. */
  allowRetry(): void {
    if (this.#failure) this.#failure.tick = -1;
  }

  forgetFailure(): void {
    this.#failure = undefined;
  }

  get isLoading(): boolean {
    return this.#loads > 0;
  }

  /** Whether a read or a watcher keeps it from being evicted. */
  get isPinned(): boolean {
    return this.#loads > 0 || this.#isWatched;
  }

  beginLoad(time: number): void {
    // An invalidation by time has to find a first read too.
    if (!this.loaded) this.#time ||= time;
    this.#loads++;
  }

  endLoad(): void {
    this.#loads--;
  }

  setWatched(isWatched: boolean): void {
    this.#isWatched = isWatched;
  }

  /** Whether it stays until it is evicted, even with no value. */
  get isKept(): boolean {
    return this.#isKept;
  }

  keep(): void {
    this.#isKept = true;
  }
}
