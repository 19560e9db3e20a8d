import {
  getCurrentInstance,
  inject,
  onMounted,
  onServerPrefetch,
  type Ref,
  shallowRef,
  ssrContextKey,
} from "vue";
import type { LiveQuery } from "../live/live_query.ts";

/** Under this key, a component has the loads of its earlier calls of `useLive`. */
const PREFETCH = Symbol.for("abeyance.prefetch");

/**
 * Makes a server's render wait for a query. The result is true on a server, and in a browser until
 * the component is hydrated.
 */
export function useServerRendering(
  current: () => LiveQuery<unknown> | null | undefined,
  onLoaded: () => void,
): Ref<boolean> {
  const instance: ReturnType<typeof getCurrentInstance> & { [PREFETCH]?: Promise<void> } | null =
    getCurrentInstance();
  if (!instance) return shallowRef(false);
  // A component that hydrates has its element before it is mounted.
  const isHydrating = !instance.isMounted && !!instance.vnode.el;
  const showsServerState = shallowRef(!!inject(ssrContextKey, null) || isHydrating);
  onMounted(() => {
    showsServerState.value = false;
  });

  // A failure shows in the snapshot.
  const load = (): Promise<unknown> | undefined => current()?.ready().catch(() => {});
  async function prefetch(earlier: Promise<void> | undefined): Promise<void> {
    const first = current();
    await Promise.all([load(), earlier]);
    // The getter may depend on the data of an earlier query.
    if (current() !== first) await load();
    onLoaded();
  }
  onServerPrefetch(() => {
    instance[PREFETCH] = prefetch(instance[PREFETCH]);
    return instance[PREFETCH];
  });
  return showsServerState;
}
