import { LIST_RULES } from "../backends/list_rules.ts";
import { type Arrangement, identityOf, type Spec } from "../cache/mod.ts";
import type { Cancellation } from "../http/mod.ts";
import { arrangementOf } from "./local_reads/arranging.ts";
import { Downloads } from "./local_reads/downloads.ts";
import { Lists } from "./local_reads/lists.ts";
import type { Message } from "./messages.ts";
import { Outbox, type OutboxListeners } from "./outbox/outbox.ts";
import { prefixOf } from "./storage/keys.ts";
import { within } from "./storage/time_limit.ts";
import { StoredCache } from "./stored_cache/stored_cache.ts";
import type { UserContext } from "./user_context.ts";
import { VISITOR } from "./users/identify.ts";
import type { StoredLogin } from "./users/stored_login.ts";

/** `sync` waits no longer for a postponed `conflict`, which may be waiting for a person. */
const DECISION_LIMIT = 1000;
/** The outbox waits no longer for a large cache. */
const CACHE_LIMIT = 3000;

/** The stored cache and the outbox of one user, while that user is the source's. */
export class UserData {
  readonly user: string;
  readonly scope: Cancellation;
  readonly login: StoredLogin;
  readonly cache: StoredCache;
  readonly downloads: Downloads;
  /** A reader has none. */
  readonly outbox: Outbox | undefined;
  readonly restored: Promise<void>;
  readonly #context: UserContext;
  readonly #lists: Lists;

  constructor(
    context: UserContext,
    since: number,
    listeners: Omit<OutboxListeners, "onRunEnd">,
    previous?: UserData,
  ) {
    const { baseURL, host, options: { include }, report, store } = context;
    this.#context = context;
    this.user = context.user;
    this.scope = context.scope;
    this.login = context.login;
    const isIncluded = (url: string): boolean => {
      try {
        return !include || include(url);
      } catch (error) {
        host.onError(error);
        return false;
      }
    };
    this.cache = new StoredCache(context, since, isIncluded);
    this.#lists = new Lists(context, LIST_RULES[host.backend.name]!);
    this.downloads = new Downloads(context, this.#lists, this.cache, listeners.onChange);
    const onRunEnd = (): void => this.downloads.refresh(true);
    this.outbox = host.writing && new Outbox(context, host.writing, { ...listeners, onRunEnd }, {
      results: this.cache.results,
      makeRoom: () => {
        this.cache.forget();
        return store.remove(prefixOf(baseURL, "cache"));
      },
    });
    // All are read at once. The cache shows first, as its rows say what a new row looks like.
    const downloadsLoaded = this.downloads.load().catch(report);
    const restoring = this.cache.restore(downloadsLoaded, () => this.downloads.onRestored());
    const cacheRestored = within(CACHE_LIMIT, restoring);
    restoring.then(() => this.downloads.refresh(false));
    this.restored = this.#loadOutbox(cacheRestored, previous).catch(report);
  }

  /** Says where written rows belong in a list. */
  arrange(spec: Spec): Arrangement {
    const { keys } = this.#context.host.cache;
    const list = this.#lists.parse(spec.provisionalURL ?? spec.url);
    return arrangementOf(list, spec, (row) => identityOf(keys, row, spec.folder));
  }

  /** The network or the login may be back. */
  resume(): void {
    this.restored.then(() => {
      this.cache.flushSoon();
      this.outbox?.runner.run();
    });
  }

  async sync(): Promise<void> {
    await this.restored;
    if (this.outbox) await sendAll(this.outbox);
    await this.cache.flush();
  }

  /** Takes in that all is deleted from the store: by `empty`, or by another tab. */
  async forget(empty?: () => Promise<unknown>): Promise<void> {
    this.downloads.forget();
    this.cache.discard();
    if (this.outbox) await this.outbox.store.forget(empty);
    else await empty?.();
  }

  receive(message: Message): void {
    const { report } = this.#context;
    if (message.type === "step") this.outbox?.store.receive(message).catch(report);
    else if (message.type === "clear") this.forget().catch(report);
    else if (message.type === "removal") this.downloads.onRemoved(message.key);
    else if (message.user === this.user && this.user !== VISITOR) {
      (message.isStored ? this.login.check() : this.login.end()).catch(report);
    }
  }

  async #loadOutbox(
    cacheRestored: Promise<unknown>,
    previous: UserData | undefined,
  ): Promise<void> {
    // A visitor's writes are the user's own if they have asked for this login.
    const inherits = previous?.user === VISITOR && this.user !== VISITOR &&
      previous.outbox?.runner.needsUser;
    await (this.outbox?.load(cacheRestored) ?? cacheRestored);
    if (inherits) await this.outbox?.store.takeOver(previous.outbox!.store);
  }
}

/** Runs an outbox, and again for each write that a `conflict` listener lets go. */
async function sendAll({ runner, waits: { decisions } }: Outbox): Promise<void> {
  await runner.run();
  const awaited = new Set<Promise<unknown>>();
  for (;;) {
    const open = [...decisions.values()].filter((decision) => !awaited.has(decision));
    if (!open.length) return;
    for (const decision of open) awaited.add(decision);
    await within(DECISION_LIMIT, Promise.all(open));
    await runner.running;
  }
}
