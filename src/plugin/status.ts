import { equal, onPageEvents } from "../base/mod.ts";
import { type LiveQuery, localLiveQuery } from "../live/mod.ts";
import { type AnySource, partsOf, PluginHost } from "./host.ts";

/** A source's login and activity, as {@linkcode watchStatus} gives them. */
export interface Status {
  /**
   * Whether the source has a credential that no server has refused, for all or part of `baseURL`.
   */
  readonly authorized: boolean;
  /** Whether some request is waiting for a login. */
  readonly needsLogin: boolean;
  /**
   * Whether the server seems reachable. It turns `false` when a request gets no reply or the page
   * fires `offline`, and `true` at a reply or at `online`.
   */
  readonly online: boolean;
  /** How many reads are under way, those of watchers and in the background included. */
  readonly reading: number;
  /** How many calls that write are under way. */
  readonly writing: number;
}

/**
 * Watches a source's login and activity, for a login form, a spinner or an offline banner. Like any
 * live query, it can be made in each render.
 *
 * @example Log how many reads are under way
 * ```ts
 * import { DjangoDataSource, watchStatus } from "@abeyance/abeyance/django";
 *
 * const api = new DjangoDataSource({ baseURL: "https://example.com/api", active: true });
 * const stop = watchStatus(api).subscribe(({ data }) => console.log(data?.reading));
 * await api.fetchList("/todos/");
 * stop();
 * ```
 * @param source A data source or a reader.
 * @returns A live query of the {@linkcode Status}. It has data at once, and sends no request.
 * @throws {TypeError} If `source` is not a data source.
 */
export function watchStatus(source: AnySource): LiveQuery<Status> {
  const { auth, emitter, http: { lifetime: { calls }, transport, urls }, live } = partsOf(source);
  const { reachability } = transport;
  let last: Status | undefined;

  function read(): Status {
    const status = {
      authorized: !!auth?.sessions.within([urls.base ?? ""]).some(({ isRefused }) => !isRefused),
      needsLogin: !!auth?.challenges.isWaiting,
      online: reachability.isOnline,
      reading: calls.read,
      writing: calls.write,
    };
    if (!last || !equal(last, status)) last = status;
    return last;
  }

  return localLiveQuery(live, "status", read, (onChange, subscription) => {
    const host = new PluginHost(source);
    host.on("activity", onChange);
    host.on("session", onChange);
    subscription.onCancel(() => host.lifetime.cancel());
    subscription.onCancel(reachability.changed.add(onChange));
    subscription.onCancel(onPageEvents(["online", "offline"], ({ type }) => {
      reachability.note(type === "online");
      onChange();
    }));
    // The subscriber learns of the login that is needed, so no warning has to.
    if (!host.writing?.backend.logins.waitsWithoutListener) return;
    const listener = (): void => {};
    emitter.addEventListener("authentication", listener);
    subscription.onCancel(() => emitter.removeEventListener("authentication", listener));
  });
}
