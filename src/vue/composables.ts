import { computed, type ComputedRef, readonly, shallowRef, watch } from "vue";
import { mapValues, sameItems } from "../base/values.ts";
import {
  commandsOf,
  dependenciesOf,
  IDLE,
  type LiveCommands,
  type UseLiveOptions,
  withPrevious,
} from "../live/binding.ts";
import type { LiveQuery, Snapshot } from "../live/live_query.ts";
import { type WriteState, WriteTracker } from "../live/write_tracker.ts";

/**
 * Each field of an object as a read-only ref.
 * @internal
 */
export type Refs<State> = { readonly [Name in keyof State]: ComputedRef<State[Name]> };

/** A write, and the state of its runs. */
export type WriteRefs<Args extends unknown[], Result> = Refs<WriteState> & {
  /** Runs it. A failure goes into `error`, and gives `undefined`. */
  run(...args: Args): Promise<Awaited<Result> | undefined>;
  /** Clears the error. */
  reset(): void;
};

/**
 * Watches the live query that a getter gives, until the scope ends. `data` is read-only at every
 * depth, so that `v-model` cannot edit the cache: give a form a copy.
 */
export function useLive<T>(
  getter: () => LiveQuery<T> | null | undefined,
  options?: UseLiveOptions,
): Refs<Snapshot<T>> & LiveCommands<T> {
  const snapshot = shallowRef<Snapshot<T>>(IDLE);
  let bound: LiveQuery<T> | null | undefined;
  let previous: LiveQuery<T> | undefined;
  const live = computed(() => {
    const given = getter();
    // Asking hands the cache the newest hook functions.
    given?.getSnapshot();
    return bound = sameItems(dependenciesOf(given), dependenciesOf(bound)) ? bound : given;
  });
  watch(() => live.value, (current, _, onCleanup) => {
    const show = (now: Snapshot<T>): void => {
      if (!now.loading) previous = current ?? undefined;
      snapshot.value = withPrevious(now, options?.keepPrevious ? previous : undefined);
    };
    if (current) onCleanup(current.subscribe(show));
    else show(IDLE);
  }, { immediate: true, flush: "sync" });

  const data = computed(() => {
    const { data } = snapshot.value;
    return typeof data === "object" && data ? readonly(data) as T : data;
  });
  return { ...refsOf(snapshot), data, ...commandsOf(() => live.value) };
}

/** Follows a write for a view. */
export function useWrite<Args extends unknown[], Result>(
  write: (...args: Args) => Result,
): WriteRefs<Args, Result> {
  const tracker: WriteTracker = new WriteTracker((now) => state.value = now);
  const state = shallowRef(tracker.state);
  return {
    ...refsOf(state),
    run: (...args) => tracker.run(() => write(...args)),
    reset: () => tracker.reset(),
  };
}

function refsOf<State extends object>(state: { readonly value: State }): Refs<State> {
  return mapValues(
    state.value,
    (_, name) => computed(() => state.value[name as keyof State]),
  ) as Refs<State>;
}
