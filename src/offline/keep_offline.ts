import {
  asRow,
  badArgument,
  checkSignal,
  deferred,
  isRow,
  Listeners,
  onPageHide,
  onPageReturn,
  reasonOf,
  SerialQueue,
  startTimer,
} from "../base/mod.ts";
import { EventEmitter } from "../emitter/event_emitter.ts";
import { abortError, ignore } from "../http/mod.ts";
import { type LiveQuery, localLiveQuery } from "../live/mod.ts";
import { type AnySource, openChannel, PluginHost } from "../plugin/mod.ts";
import { DataSourceEvent } from "../source/events.ts";
import type { OfflineContext } from "./context.ts";
import { checkFolders } from "./folders.ts";
import type { Downloads } from "./local_reads/downloads.ts";
import { answerUnsavedRows } from "./local_reads/unsaved_rows.ts";
import type { Message } from "./messages.ts";
import type { Offline, OfflineEvents } from "./offline.ts";
import type { DownloadOptions, OfflineOptions } from "./options.ts";
import { Intake } from "./outbox/intake.ts";
import type { OutboxListeners } from "./outbox/outbox.ts";
import { tempIdsIn, withRealIds } from "./outbox/temp_id_format.ts";
import { isQueuedAction } from "./outbox/waits.ts";
import { rootOf } from "./storage/keys.ts";
import { checkStorage, openStore } from "./storage/store.ts";
import { within } from "./storage/time_limit.ts";
import { UserData } from "./user_data.ts";
import { UNNAMED, Users } from "./users/users.ts";

/** An app's start waits no longer for the store and the server. */
const START_LIMIT = 4500;
const NOTHING: readonly never[] = [];

/**
 * Stores a source's cache, so that the app opens with no network, and lets its writes take
 * `queue: true`. Each user has their own stored cache and outbox, so call it after `authorize`.
 *
 * It keeps data, not the app's HTML and scripts: those need a service worker.
 *
 * @example Queue an insert, and wait for its real id
 * ```ts
 * import { DjangoDataSource } from "@abeyance/abeyance/django";
 * import { keepOffline } from "@abeyance/abeyance/offline";
 *
 * const api = new DjangoDataSource({ baseURL: "https://example.com/api", active: true });
 * const offline = await keepOffline(api);
 * const note = await api.insertOne("/notes/", { title: "Sow peas" }, { queue: true });
 * console.log(note.id); // A temporary id, which works like any other.
 * console.log((await offline.saved(note)).id);
 * await offline.stop();
 * ```
 * @param source A data source with a `baseURL`. A reader gets a stored cache, but no outbox.
 * @param options Who the user is, what to store, and where.
 * @returns The outbox, the downloads and their controls. It resolves once what was stored is in
 * place, or after 4.5 s if the store or the server does not answer.
 * @throws {TypeError} As a rejection, if the source has no `baseURL` or is kept offline already, or
 * an option is invalid.
 */
export async function keepOffline(
  source: AnySource,
  options: OfflineOptions = {},
): Promise<Offline> {
  checkOptions(options);

  const host = new PluginHost(source, "keep a source offline");
  const { baseURL, lifetime } = host;
  if (!baseURL) lifetime.cancel(new TypeError("Cannot keep a source offline without a baseURL"));
  const { signal } = options;
  if (signal) {
    const stop = (): void => lifetime.cancel(reasonOf(signal));
    if (signal.aborted) stop();
    signal.addEventListener("abort", stop);
    lifetime.onCancel(() => signal.removeEventListener("abort", stop));
  }
  lifetime.throwIfCancelled();

  const store = openStore(options.storage, lifetime);
  const emitter = new EventEmitter<OfflineEvents>({ onListenerError: host.onError });
  // Events wait until the caller has had the chance to listen.
  const { promise: started, resolve: letEventsGo } = deferred();
  const changed = new Listeners();
  const listeners: Omit<OutboxListeners, "onRunEnd"> = {
    onChange: () => changed.emit(),
    onHeld: (writeOf) =>
      started.then(() => {
        const write = writeOf();
        return write && emitter.decide(new DataSourceEvent("conflict", emitter, { write }));
      }).catch(host.onError),
  };

  const post = openChannel<Message>(
    rootOf(baseURL!),
    lifetime,
    (message) => users.data?.receive(message),
  );
  const context: OfflineContext = {
    host,
    baseURL: baseURL!,
    options,
    store,
    cacheQueue: new SerialQueue(),
    report(error): void {
      started.then(() => {
        const event = new DataSourceEvent("error", emitter, { error: error as Error });
        const hasListener = emitter.triggerEvent(event);
        if (!hasListener) console.warn(`Abeyance: ${asRow(error).message}`);
      });
    },
    post(message): void {
      try {
        post(message);
      } catch (error) {
        // What it tells of is stored already, and other tabs also read the store.
        context.report(error);
      }
    },
  };
  // Before any user's scope, which ends with the same cancellation.
  let lastFlush: Promise<void> | undefined;
  lifetime.onCancel(() => {
    lastFlush = users.data?.cache.flushLast();
  });
  const users: Users<UserData> = new Users(context, {
    open: (context, since, previous) => new UserData(context, since, listeners, previous),
    onClose: openUser,
    onChange(): void {
      listeners.onChange();
      users.data?.resume();
    },
  });
  const intake = host.writing && new Intake(context, host.writing, users);
  const afterCalls = async (task: () => unknown): Promise<unknown> =>
    await (intake ? intake.afterCalls(task) : task());
  host.hook(
    "write",
    (call, writes) => call.options.queue ? intake?.queue(call, writes) : undefined,
  );
  host.http.urls.tempIds.declare({ idsIn: tempIdsIn, withRealIds });
  host.hook("realId", (id) => users.data?.outbox?.store.state.ids.get(id));
  host.hook("action", (call, request) => intake?.queueAction(call, request));
  host.hook("arrange", (spec) => users.data?.arrange(spec));
  host.hook(
    "read",
    (spec, pages) => answerUnsavedRows(host, spec) ?? users.data?.downloads.answer(spec, pages),
  );

  /** Finds out who the user is, and reads their data. Writes that may have to follow theirs wait. */
  function openUser(): Promise<unknown> {
    const opened = within(START_LIMIT, users.check().then(() => users.data?.restored));
    host.writing?.ledger.expectQueued(opened);
    return opened;
  }

  async function sync(): Promise<void> {
    await afterCalls(ignore);
    await users.check(!users.isConfirmed);
    let synced: UserData | undefined;
    // The user may change meanwhile.
    while (synced !== users.data) {
      synced = users.data;
      await synced?.sync();
    }
  }

  async function openDownloads(action: string): Promise<Downloads> {
    await users.check();
    lifetime.throwIfCancelled();
    const { data, error } = users;
    if (!data) throw new TypeError(`Cannot ${action}: ${error?.message ?? UNNAMED}`);
    await data.restored;
    return data.downloads;
  }

  const resume = (): Promise<void> => sync().then(() => users.data?.downloads.refresh(false));
  lifetime.onCancel(onPageReturn(resume));
  host.on("resume", resume);
  lifetime.onCancel(onPageHide(() => users.data?.cache.flush()));
  const opening = openUser();
  await (signal ? lifetime.race(opening) : opening);
  startTimer(letEventsGo, 0);

  const liveQueryOf = <Item>(
    name: string,
    read: () => readonly Item[] | undefined,
  ): LiveQuery<readonly Item[]> =>
    localLiveQuery(
      host,
      name,
      () => !lifetime.cancelled && read() || NOTHING,
      (onChange, subscription) => {
        subscription.onCancel(changed.add(onChange));
      },
    );
  return Object.assign(emitter, {
    outbox: liveQueryOf("outbox", () => users.data?.outbox?.writes),
    downloads: liveQueryOf("downloads", () => users.data?.downloads.all),
    async download(url: string, options: DownloadOptions = {}): Promise<void> {
      if (!isRow(options as unknown)) throw badArgument("options", options, "an object");
      await (await openDownloads("download")).download(url, options);
    },
    async removeDownload(url: string): Promise<void> {
      await (await openDownloads("remove a download")).remove(url);
    },
    async saved<T extends object>(row: T): Promise<T> {
      await afterCalls(() => lifetime.throwIfCancelled());
      const { waits } = users.data?.outbox ?? {};
      if (!isQueuedAction(row)) return await waits?.saved(row) as T ?? row;
      if (!waits) throw new Error("Cannot wait for the action: no user's outbox is open");
      return await waits.replyTo(row.queuedAction) as T;
    },
    sync,
    async clear(): Promise<void> {
      const empty = (): Promise<unknown> =>
        context.cacheQueue.run(() => store.remove(rootOf(context.baseURL)));
      await afterCalls(() => users.data?.forget(empty) ?? empty());
      context.post({ type: "clear" });
    },
    async stop(): Promise<void> {
      lifetime.cancel(abortError("keepOffline is stopped"));
      await lastFlush;
    },
  });
}

function checkOptions(options: OfflineOptions): void {
  if (!isRow(options)) throw badArgument("options", options, "an object");
  const { user, include, folders } = options;
  checkFolders(folders);
  checkStorage(options.storage);
  checkSignal(options.signal as AbortSignal | undefined);
  if (isRow(user)) throw badArgument("user", user, "an id, or a function that gives it");
  if (include && typeof include !== "function") throw badArgument("include", include, "a function");
}
