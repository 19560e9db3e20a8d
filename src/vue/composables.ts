import { computed, type ComputedRef, readonly, shallowRef, watch } from "vue";
import { mapValues, sameItems } from "../base/values.ts";
import {
  commandsOf,
  dependenciesOf,
  IDLE,
  type LiveCommands,
  type SelectOption,
  type UseLiveOptions,
  withPrevious,
} from "../live/binding.ts";
import { reuse } from "../live/blank.ts";
import type { LiveQuery, Snapshot } from "../live/live_query.ts";
import { createSelector } from "../live/selector.ts";
import { serverSnapshotOf } from "../live/server_snapshot.ts";
import { type WriteState, WriteTracker } from "../live/write_tracker.ts";
import { useServerRendering } from "./server_rendering.ts";

/**
 * Each field of an object as a read-only ref.
 * @internal
 */
export type Refs<State> = { readonly [Name in keyof State]: ComputedRef<State[Name]> };

/**
 * What {@linkcode useWrite} gives: `pending`, `error` and `fieldErrors` as refs, and two functions.
 */
export type WriteRefs<Args extends unknown[], Result> = Refs<WriteState> & {
  /**
   * Runs the write with these arguments, and resolves with its result. It never rejects: a failure
   * goes into `error`, and the result is then `undefined`.
   */
  run(...args: Args): Promise<Awaited<Result> | undefined>;
  /** Clears `error` and `fieldErrors`. A write that is under way goes on. */
  reset(): void;
};

/**
 * Watches the live query that a getter gives, until the component or effect scope ends. A server's
 * render waits for the data.
 *
 * `data` is read-only at every depth, so that `v-model` cannot edit the cache: give a form a copy.
 *
 * @example Keep the last results while a search loads
 * ```html
 * <script setup lang="ts">
 * import type { DjangoDataSource } from "@abeyance/abeyance/django";
 * import { useLive } from "@abeyance/abeyance/vue";
 *
 * const props = defineProps<{ api: DjangoDataSource; search: string }>();
 * const { data, error } = useLive(
 *   () => props.api.watchList("/todos/", { params: { search: props.search } }),
 *   { keepPrevious: true },
 * );
 * </script>
 *
 * <template>
 *   <p>{{ error?.message ?? data?.total }}</p>
 * </template>
 * ```
 * @param getter Gives the query, and runs again when a ref that it reads changes. `null` or
 * `undefined` watches nothing, and is not `loading`.
 * @param options `select` picks a part of the data. `keepPrevious` shows the last query's data
 * while a new one loads.
 * @returns Each field of the query's snapshot as a read-only ref, with `refresh` and `more`.
 */
export function useLive<T, Selected = T>(
  getter: () => LiveQuery<T> | null | undefined,
  options?: UseLiveOptions & SelectOption<T, Selected>,
): Refs<Snapshot<Selected>> & LiveCommands<T> {
  let bound: LiveQuery<T> | null | undefined;
  let previous: LiveQuery<T> | undefined;
  let last: Snapshot<T> = IDLE;
  // The refs pull from the query when they are read, so the getter never runs in an assignment.
  const changes = shallowRef({});
  const onChange = (): void => {
    changes.value = {};
  };
  const live = computed(() => {
    const given = getter();
    // Asking hands the cache the newest hook functions.
    given?.getSnapshot();
    if (!sameItems(dependenciesOf(given), dependenciesOf(bound))) bound = given;
    return bound;
  });
  const showsServerState = useServerRendering(() => live.value, onChange);
  const snapshot = computed(() => {
    const current = live.value;
    // Reading it makes this depend on it.
    void changes.value;
    if (current) {
      const now = showsServerState.value ? serverSnapshotOf(current, true) : current.getSnapshot();
      last = reuse(last, withPrevious(now, options?.keepPrevious ? previous : undefined));
    } else {
      last = IDLE;
    }
    return last;
  });

  watch(() => showsServerState.value ? undefined : live.value, (current, _, onCleanup) => {
    if (!current) {
      previous = undefined;
      return;
    }
    onCleanup(current.subscribe(({ loading }) => {
      if (!loading) previous = current;
      onChange();
    }));
  }, { immediate: true });

  const selector = createSelector();
  const data = computed(() => {
    // A new function each time, since `select` may depend on other refs.
    const select = options?.select && ((data: T) => options.select?.(data));
    const selected = selector(snapshot.value.data, select);
    const isObject = typeof selected === "object" && selected !== null;
    return (isObject ? readonly(selected) : selected) as Selected | undefined;
  });
  return { ...refsOf(snapshot), data, ...commandsOf(() => live.value) };
}

/**
 * Follows a write for a component: whether it is under way, and why it failed.
 *
 * @example A button that shows the server's messages
 * ```html
 * <script setup lang="ts">
 * import type { DjangoDataSource } from "@abeyance/abeyance/django";
 * import { useWrite } from "@abeyance/abeyance/vue";
 *
 * const props = defineProps<{ api: DjangoDataSource; title: string }>();
 * const { run, pending, fieldErrors } = useWrite(() =>
 *   props.api.insertOne("/todos/", { title: props.title })
 * );
 * </script>
 *
 * <template>
 *   <button :disabled="pending" @click="run()">Add</button> {{ fieldErrors.title?.[0] }}
 * </template>
 * ```
 * @param write Makes the write. It gets the arguments of `run`.
 * @returns `pending`, `error` and `fieldErrors` as read-only refs, with `run` and `reset`.
 */
export function useWrite<Args extends unknown[], Result>(
  write: (...args: Args) => Result,
): WriteRefs<Args, Result> {
  const tracker = new WriteTracker();
  const state = shallowRef(tracker.getState());
  tracker.subscribe(() => {
    state.value = tracker.getState();
  });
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
