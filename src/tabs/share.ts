import { onPageEvents, onPageRestore, SerialQueue } from "../base/mod.ts";
import { type AnySource, openChannel, PluginHost } from "../plugin/mod.ts";
import type { WriteReport } from "../write/mod.ts";
import { LoginLog } from "./login_log.ts";
import type { Message } from "./messages.ts";
import { RenewalLock } from "./renewal_lock.ts";
import { SharedLogins } from "./shared_logins.ts";

/** Options of {@linkcode shareAcrossTabs}. */
export interface ShareOptions {
  /**
   * Only sources with the same name share. Give different names to sources of one `baseURL` that
   * are to have different users.
   */
  name?: string;
}

/**
 * Makes the sources of one origin, name and `baseURL` share logins, renewals and logouts. A new tab
 * takes up the login that the others have, and a write in one makes the others' copies stale. Where
 * there is no `BroadcastChannel`, it does nothing.
 *
 * @example Share, and later stop
 * ```ts
 * import { DjangoDataSource, shareAcrossTabs } from "@abeyance/abeyance/django";
 *
 * const api = new DjangoDataSource({ baseURL: "https://example.com/api", active: true });
 * const stop = shareAcrossTabs(api);
 * stop();
 * ```
 * @param source A data source, or a reader, which only hears of the others' writes.
 * @param options A `name` keeps apart sources that are to have different users.
 * @returns The function that stops the sharing. Disposing of the source stops it too.
 * @throws {TypeError} If `source` is not a data source, or is shared already.
 */
export function shareAcrossTabs(source: AnySource, options?: ShareOptions): () => void {
  const host = new PluginHost(source, "share a source across tabs");
  const { lifetime } = host;
  const stop = (): void => lifetime.cancel();
  // Then there are no other tabs to hear.
  if (!globalThis.BroadcastChannel) stop();
  if (lifetime.cancelled) return stop;

  const name = JSON.stringify(["abeyance", options?.name ?? "", host.baseURL]);
  const post = openChannel(name, lifetime, receive);
  const lock = new RenewalLock(name, post);
  const log = new LoginLog(name);
  const logins = host.writing && new SharedLogins(host.writing.auth, lifetime, post, log);

  // In order, though an app may postpone the event of each.
  const inbox = new SerialQueue();

  function receive(message: Message): void {
    if (message.type === "writes") return recordRemoteWrites(host, message);
    inbox.run(async () => {
      try {
        if (!lifetime.cancelled) await logins?.receive(message);
      } catch (error) {
        if (!lifetime.cancelled) host.onError(error);
      }
      lock.receive(message);
    });
  }

  host.on("session", (change) => logins?.send(change));
  host.on("write", (report) => post({ type: "writes", ...report }));
  // A source that is not active must not hold the lock.
  host.hook("renew", (renew, isNeeded) => host.whenActive().then(() => lock.run(renew, isNeeded)));
  lifetime.onCancel(onPageEvents(["pagehide"], () => log.markSeen()));
  lifetime.onCancel(onPageRestore(() => logins?.catchUp().catch(host.onError)));
  logins?.greet("hello");
  return stop;
}

/** Makes stale what another tab's writes may have changed. */
function recordRemoteWrites({ cache, writing }: PluginHost, report: WriteReport): void {
  if (writing) writing.writes.recordReport(report);
  else {
    // A reader has none of the rules for writes, so all in the folders goes stale.
    const scopes = [...report.scopes, ...report.writes.map(({ folder }) => folder)];
    cache.invalidate(cache.within(scopes), { cause: "tab", by: report.writes[0]?.url });
  }
  cache.flush();
}
