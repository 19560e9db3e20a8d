import { Auth, type AuthHost, type LoginPrompt } from "../auth/mod.ts";
import type { Cache } from "../cache/mod.ts";
import { STORE } from "../emitter/listeners.ts";
import { Postponable } from "../emitter/postponable.ts";
import { Ledger } from "../ledger/mod.ts";
import { Writes } from "../write/mod.ts";
import type { Backend } from "./backend.ts";
import { buildWith } from "./build_reader.ts";
import { DataSourceEvent } from "./events.ts";
import type { DataSourceOptions } from "./options.ts";
import type { SourceEmitter, SourceParts } from "./parts.ts";

/** Builds the collaborators of a source that logs in and writes. */
export function buildSource(
  emitter: SourceEmitter,
  options: DataSourceOptions,
  backend: Backend,
): SourceParts {
  const parts = buildWith(emitter, options, backend, (http, cache) => {
    const auth = new Auth(
      http,
      { ...backend.logins, ...backend.users },
      authHostOf(emitter, cache),
      options.waitForLogin,
    );
    const ledger = new Ledger(cache, backend.writes);
    const writes = new Writes(cache, http, auth, ledger, backend.writes);
    return { auth, ledger, writes, client: auth, pending: ledger };
  });
  return { ...parts, backend };
}

/** Connects logins to a source's events and its cache. */
function authHostOf(emitter: SourceEmitter, cache: Cache): AuthHost {
  return {
    announce(type, props): void {
      emitter.triggerEvent(new DataSourceEvent(type, emitter, props));
    },
    decide(type, props): ReturnType<AuthHost["decide"]> {
      const event = new DataSourceEvent(type, emitter, props);
      const decision = emitter.decide(event);
      return { decision, isPostponed: Postponable.isPostponed(event) };
    },
    hasListener: (type) => emitter[STORE].list(type).length > 0,
    prompt(url): LoginPrompt {
      const event = new DataSourceEvent("authentication", emitter, { url });
      const hasListener = emitter.triggerEvent(event);
      return { hasListener, decision: event.waitForDecision().then(() => !event.defaultPrevented) };
    },
    onError: cache.onError,
    dropData: (scopes) => cache.dropUserData(scopes),
    expireData(scopes): void {
      // A user may be allowed the details that a visitor was refused.
      cache.schemas.forgetFailedChecks();
      for (const query of cache.within(scopes)) cache.expire(query, { cause: "login" });
    },
    publish(isAnnounced): void {
      cache.setChanged(isAnnounced);
      cache.flush();
    },
  };
}
