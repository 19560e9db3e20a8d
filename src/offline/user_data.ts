import type { Cancellation } from "../http/mod.ts";
import type { Message } from "./messages.ts";
import type { UserContext } from "./context.ts";
import { VISITOR } from "./identify.ts";
import { prefixOf } from "./keys.ts";
import { Outbox, type OutboxListeners } from "./outbox.ts";
import { StoredCache } from "./stored_cache.ts";
import { tempIdsIn } from "./temp_ids.ts";
import { within } from "./time_limit.ts";

/** `sync` waits no longer for a postponed `conflict`, which may be waiting for a person. */
const DECISION_LIMIT = 1000;
/** The outbox waits no longer for a large cache. */
const CACHE_LIMIT = 3000;

/** The stored cache and the outbox of one user, while that user is the source's. */
export class UserData {
  readonly user: string;
  readonly scope: Cancellation;
  readonly cache: StoredCache;
  readonly outbox: Outbox;
  readonly restored: Promise<void>;
  readonly #context: UserContext;

  constructor(
    context: UserContext,
    since: number,
    listeners: OutboxListeners,
    previous?: UserData,
  ) {
    const { baseURL, options: { include }, report, store } = this.#context = context;
    this.user = context.user;
    this.scope = context.scope;
    const isIncluded = (url: string): boolean => {
      try {
        return !include || include(url);
      } catch (error) {
        context.host.onError(error);
        return false;
      }
    };
    // A query with an unresolved id has only what the outbox has.
    const isStored = (url: string): boolean =>
      tempIdsIn(url).every((id) => this.outbox.store.state.ids.has(id)) && isIncluded(url);
    this.cache = new StoredCache(context, since, isStored);
    this.outbox = new Outbox(context, listeners, () => {
      this.cache.forget();
      return store.remove(prefixOf(baseURL, "cache"));
    });
    // A visitor's writes are the user's own if they have asked for this login.
    const inherited = previous?.user === VISITOR && this.user !== VISITOR &&
        previous.outbox.runner.needsUser
      ? previous.outbox.store
      : undefined;
    // Both are read at once. The cache shows first, as its rows say what a new row looks like.
    const cacheRestored = within(CACHE_LIMIT, this.cache.restore());
    this.restored = this.outbox.load(cacheRestored).then(async () => {
      if (inherited) await this.outbox.store.takeOver(inherited);
    }).catch(report);
  }

  /** The network or the login may be back. */
  resume(): void {
    this.restored.then(() => {
      this.cache.flushSoon();
      this.outbox.runner.run();
    });
  }

  async sync(): Promise<void> {
    const { runner, waits: { decisions } } = this.outbox;
    await this.restored;
    await runner.run();
    const awaited = new Set<Promise<unknown>>();
    for (let open; (open = [...decisions.values()].filter((it) => !awaited.has(it))).length;) {
      for (const decision of open) awaited.add(decision);
      await within(DECISION_LIMIT, Promise.all(open));
      await runner.running;
    }
    await this.cache.flush();
  }

  /** Takes in that all is deleted from the store: by `empty`, or by another tab. */
  forget(empty?: () => Promise<unknown>): Promise<void> {
    this.cache.discard();
    return this.outbox.store.forget(empty);
  }

  receive(message: Message): void {
    const { report } = this.#context;
    if (message.type === "step") this.outbox.store.receive(message).catch(report);
    else if (message.type === "clear") this.forget().catch(report);
    else if (message.user === this.user && this.user !== VISITOR) this.cache.remove();
  }
}
