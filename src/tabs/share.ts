import { KeyedQueue } from "../base/mod.ts";
import { openChannel } from "../source/plugin_channel.ts";
import { type AnySource, attachPlugin, subscribe, wrap } from "../source/plugin_host.ts";
import { whenActive } from "../source/plugin_sessions.ts";
import { recordRemoteWrites } from "../source/plugin_writes.ts";
import type { Message } from "./messages.ts";
import { RenewalLock } from "./renewal_lock.ts";
import { SharedLogins } from "./shared_logins.ts";

/** Options of {@linkcode shareAcrossTabs}. */
export interface ShareOptions {
  /** Keeps apart sources of one `baseURL` that are to have different users. */
  name?: string;
}

/**
 * Makes the sources of one origin, name and `baseURL` share logins, renewals and logouts. A write
 * in one makes the others' copies stale. Returns the function that stops it.
 *
 * ```ts
 * import { DjangoDataSource, shareAcrossTabs } from "@abeyance/abeyance/django";
 *
 * const api = new DjangoDataSource({ baseURL: "https://example.com/api", active: true });
 * const stop = shareAcrossTabs(api);
 * stop();
 * ```
 */
export function shareAcrossTabs(source: AnySource, options?: ShareOptions): () => void {
  const host = attachPlugin(source, "share a source across tabs");
  const { lifetime } = host;
  const stop = (): void => lifetime.cancel();
  // Then there are no other tabs to hear.
  if (!globalThis.BroadcastChannel) stop();
  if (lifetime.cancelled) return stop;

  const name = JSON.stringify(["abeyance", options?.name ?? "", host.baseURL]);
  const post = openChannel(name, lifetime, receive);
  const lock = new RenewalLock(name, post);
  const logins = new SharedLogins(host, post);

  // In order, though an app may postpone the event of each.
  const inbox = new KeyedQueue();

  function receive(message: Message): void {
    if (message.type === "writes") return recordRemoteWrites(host, message);
    inbox.run(async () => {
      if (!lifetime.cancelled) {
        await logins.receive(message).catch((error) => lifetime.cancelled || host.onError(error));
      }
      lock.receive(message);
    });
  }
  subscribe(host, "session", (change) => logins.send(change));
  subscribe(host, "write", (report) => post({ type: "writes", ...report }));
  // A source that is not active must not hold the lock.
  wrap(
    host,
    "wrapRenewal",
    (renew, isNeeded) => whenActive(host).then(() => lock.run(renew, isNeeded)),
  );
  logins.greet("hello");
  return stop;
}
