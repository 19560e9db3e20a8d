import { startIdleTimer, type Timer } from "../base/mod.ts";
import type { Cache, Query } from "../cache/mod.ts";

/** Queries that expire within this share of the interval are announced together. */
const GRAIN = 0.1;

/**
 * Announces that queries have grown stale by age. Returns the function that turns this on and off,
 * so that it has a timer only while someone listens.
 */
export function announceExpiries(
  cache: Cache,
  interval: number,
  announce: () => void,
): (isOn: boolean) => void {
  const { clock } = cache;
  let isRunning = false;
  let timer: Timer | undefined;
  let due: number | undefined;
  // Expiries up to this time have been announced.
  let announced = 0;

  function firstExpiry(queries: Iterable<Query>): number {
    let first = Infinity;
    for (const { loaded, isExpired, time } of queries) {
      const expiry = time + interval;
      if (loaded && !isExpired && expiry > announced) first = Math.min(first, expiry);
    }
    return first;
  }

  /** Moves the timer forward if it would be late for any of these queries. */
  function schedule(queries: Iterable<Query>, notBefore = 0): void {
    if (!isRunning) return;
    const next = Math.max(firstExpiry(queries), notBefore);
    if (next >= (due ?? Infinity)) return;
    stop();
    due = next;
    timer = startIdleTimer(fire, due - clock.now());
  }

  function fire(): void {
    const [now, queries] = [clock.now(), cache.all()];
    const isDue = firstExpiry(queries) <= now;
    stop();
    if (isDue) announced = now;
    schedule(queries, isDue ? now + interval * GRAIN : 0);
    if (isDue) announce();
  }

  function stop(): void {
    clearTimeout(timer);
    due = undefined;
  }

  cache.flushed.add(schedule);
  return (isOn) => {
    isRunning = isOn && interval > 0 && interval < Infinity;
    stop();
    if (!isRunning) return;
    announced ||= clock.now();
    schedule(cache.all());
  };
}
