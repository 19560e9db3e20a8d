import { badArgument } from "../base/arguments.ts";
import { startIdleTimer } from "../base/timer.ts";
import type { DataSourceEvents } from "../source/events.ts";
import { PARTS, type Parts } from "../source/parts.ts";
import type { ReadingSource } from "../source/reading_source.ts";
import { editOf, type Written } from "../write/record.ts";
import type { Message, SharedWrite } from "./messages.ts";
import { SharedLogins } from "./shared_logins.ts";
import { Turns } from "./turns.ts";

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
export function shareAcrossTabs(
  source: Pick<ReadingSource<DataSourceEvents>, "dehydrate" | "activate">,
  options?: ShareOptions,
): () => void {
  const parts = (source as Partial<Record<typeof PARTS, Parts>> | undefined)?.[PARTS];
  if (!parts) throw badArgument("source", source, "a data source from the same entry or bundle");
  const { gate, grants, lifetime, logins, onError, peers, session, urls } = parts;
  if (peers.current) throw new TypeError("Cannot share a source across tabs twice");
  // Then there are no other tabs to hear.
  if (!globalThis.BroadcastChannel || lifetime.cancelled) return () => {};

  const name = JSON.stringify(["abeyance", options?.name ?? "", urls.base]);
  const channel = new BroadcastChannel(name);
  const sharing = lifetime.child();
  const post = (message: Message): void =>
    sharing.cancelled ? undefined : channel.postMessage(message);
  const turns = new Turns(name, post);
  const sharedLogins = new SharedLogins(session, grants, logins, sharing, post);

  // In order, though an app may postpone the event of each.
  let last = Promise.resolve();
  channel.onmessage = ({ data: message }: MessageEvent<Message>) => {
    if (message.type === "writes") return doubtWrites(parts, message);
    last = last.then(() => sharing.cancelled ? undefined : sharedLogins.hear(message))
      .catch((error) => void (sharing.cancelled || onError(error)))
      .then(() => turns.hear(message));
  };
  (channel as { unref?(): void }).unref?.();
  peers.current = {
    onLogin: (credential, terms) => sharedLogins.tellLogin(credential, terms),
    onRenewal: (credential, before) => sharedLogins.tellRenewal(credential, before.token),
    onLogout: (denyURLs) => post({ type: "logout", denyURLs: [...denyURLs] }),
    onWrites: (writes, reach, path) =>
      post({ type: "writes", writes: writes.map(describe), path, ...reach }),
    // A source that is not active must not sit on the turn.
    inTurn: (renew, isNeeded) =>
      gate.pass(() => Promise.resolve(), lifetime).then(() => turns.run(renew, isNeeded)),
  };
  sharing.onCancel(() => {
    peers.current = undefined;
    channel.onmessage = null;
    // In Deno, a channel that is opened just as the last one closes cannot post.
    startIdleTimer(() => channel.close(), 0);
  });
  sharedLogins.greet("hello");
  return () => sharing.cancel();
}

function describe({ hook, alias, target: { place, ...target } }: Written): SharedWrite {
  return { ...target, hook, alias, url: place.url };
}

/** Records another tab's writes as ones whose replies are lost. */
function doubtWrites(
  { cache, edits, recorder, urls }: Parts,
  { writes, path, ...reach }: Message & { type: "writes" },
): void {
  const jobs = writes.map(({ hook, alias, url, ...target }): Written => ({
    hook,
    alias,
    object: {},
    target: { ...target, place: urls.address(url) },
  }));
  edits.noteFinished(jobs.map(editOf));
  recorder.record(jobs.map((job) => ({ job, outcome: undefined })), recorder.mark(), reach);
  if (!writes.length) recorder.recordDirect(path ?? "", reach);
  cache.flush();
}
