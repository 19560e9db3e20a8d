import type { Cancellation } from "../http/cancellation.ts";
import { statusOf } from "../http/error.ts";
import type { Core } from "./core.ts";
import type { Credential } from "./dialect.ts";
import { DataSourceEvent } from "./events.ts";

/** Logs users in and out, and keeps their data apart. */
export class Session {
  /** How often a user's data has been dropped. */
  departures = 0;
  readonly #core: Core;
  /** The `allowURLs` of each credential, as they were given. */
  readonly #allowURLs = new WeakMap<Credential, readonly string[]>();

  constructor(core: Core) {
    this.#core = core;
  }

  async logIn(
    credential: Credential,
    call: Cancellation,
    fresh: boolean,
    allowURLs: readonly string[] = ["/"],
  ): Promise<boolean> {
    const { access, cache, source, urls } = this.#core;
    const scopes = urls.scopes(allowURLs);
    const event = this.#event(credential, allowURLs, fresh);
    if (!await call.race(source.decide(event))) return false;
    const { token, refreshToken } = credential;
    const current = scopes.map((scope) => access.grants.at(scope)?.credential)
      .find((other) => token && other?.token === token);
    // The same token is the same user.
    if (current) {
      current.rejected = false;
      if (refreshToken && !current.refreshToken) {
        Object.assign(current, credential);
      }
      credential = current;
    }
    access.refused.delete(token);
    this.#allowURLs.set(credential, allowURLs);
    this.#drop(access.grants.assign(scopes, credential));
    for (const query of this.#core.queriesIn(scopes)) cache.expire(query);
    access.challenges.end(true, scopes);
    cache.changed = true;
    cache.flush();
    return true;
  }

  /** Lets the app save a renewed token. There is nothing to prevent. */
  announceRenewal(credential: Credential): void {
    const { access, source, urls } = this.#core;
    const allowURLs = this.#allowURLs.get(credential);
    const isCurrent = (scope: string): boolean => access.grants.credentialFor(scope) === credential;
    if (allowURLs && urls.scopes(allowURLs).some(isCurrent)) {
      source.triggerEvent(this.#event(credential, allowURLs, true));
    }
  }

  /** Forgets credentials and their data, with no event. */
  forget(denyURLs?: readonly string[]): void {
    const { access, cache, urls } = this.#core;
    this.#drop(access.grants.assign(urls.scopes(denyURLs)));
    cache.changed = false;
    cache.flush();
  }

  /** The credential is forgotten first, whatever `tellServer` then does. */
  async logOut(
    denyURLs: readonly string[] = ["/"],
    tellServer?: () => Promise<unknown>,
  ): Promise<void> {
    const { access, cache, dialect, source, urls } = this.#core;
    const scopes = urls.scopes(denyURLs);
    // Stands in until the data is gone, so that any login drops that first.
    const departed = { ...dialect.credential(""), rejected: true };
    access.grants.assign(scopes, departed);
    try {
      await tellServer?.();
    } catch (error) {
      if (statusOf(error) !== 401) throw error;
    } finally {
      const event = new DataSourceEvent("deauthorization", source, {
        denyURLs,
      });
      const proceed = await source.decide(event).catch((error) => {
        cache.host.report(error);
        return true;
      });
      for (const scope of proceed ? scopes : []) {
        const grant = access.grants.at(scope);
        if (grant?.credential === departed) grant.credential = undefined;
      }
      if (proceed) this.#drop(scopes);
      cache.changed = true;
      cache.flush();
    }
  }

  #drop(scopes: string[]): void {
    const { cache, previews, state } = this.#core;
    if (!scopes.length) return;
    this.departures++;
    state.outdate();
    previews.drop(scopes);
    for (const query of this.#core.queriesIn(scopes)) {
      for (const flight of query.flights) flight.abandon();
      cache.clear(query);
    }
  }

  #event(
    { token, refreshToken }: Credential,
    allowURLs: readonly string[],
    fresh: boolean,
  ): Event {
    const props = { token, refreshToken, allowURLs, fresh };
    return new DataSourceEvent("authorization", this.#core.source, props);
  }
}
