import { claimsOf, type Session } from "../../auth/mod.ts";
import type { PluginHost } from "../../plugin/mod.ts";
import type { UserContext } from "../user_context.ts";
import { baseLoginOf, fingerprintOf } from "../users/base_login.ts";
import type { Entry, Signer } from "./entry.ts";

/**
 * A source may have other logins beside its user's, at narrower URLs. A queued write is signed only
 * by the one that it was made in.
 */
export class Signers {
  readonly #host: PluginHost;
  /** Another one in its place would close this user's data. */
  readonly #own: Session | undefined;
  /** A session stays the same signer when its token is renewed. */
  readonly #known = new WeakMap<Session, Signer>();

  /** For a login that has answered a write's 401, the signer that it takes over from. */
  readonly #answered = new WeakMap<Signer, Signer>();
  #refusal: { url: string; signer: Signer | undefined } | undefined;

  constructor({ host, scope }: UserContext) {
    this.#host = host;
    this.#own = baseLoginOf(host)?.session;
    host.on("session", ({ change }) => {
      if (change === "in") this.#noteLogin();
      if (change === "out") this.#refusal = undefined;
    }, scope);
  }

  /** A queued write to this URL has met a 401, and waits for a login. */
  noteRefusal(url: string): void {
    this.#refusal = { url, signer: this.at(url) };
  }

  of(session: Session): Signer {
    const known = this.#known.get(session);
    if (known) return known;
    const id = this.#host.backend.users.idInClaims(claimsOf(session.token));
    const signer = {
      isOwn: session === this.#own,
      user: id?.toString(),
      token: fingerprintOf(session.token),
    };
    this.#known.set(session, signer);
    return signer;
  }

  /** The login at a URL now. */
  at(url: string): Signer | undefined {
    const session = this.#host.writing?.auth.sessions.at(url);
    return session && this.of(session);
  }

  /** Whether the login that an entry was made in is the one at its URL now. */
  isPresent({ signer, target }: Entry): boolean {
    if (!signer) return true;
    const present = this.at(target.url);
    // After a reload, cookies may hold the login with no session to show for it.
    if (!present) return signer.isOwn && !this.#own;
    return isSameLogin(signer, present) || isSameLogin(signer, this.#answered.get(present));
  }

  /** Whether only the app can tell, since one of the two tokens does not say whose it is. */
  isInDoubt(entry: Entry): boolean {
    if (this.isPresent(entry)) return false;
    const present = this.at(entry.target.url);
    return !!present && (present.user === undefined || entry.signer?.user === undefined);
  }

  /** Whether a run takes an entry up. One that is known to be another login's waits for that to return. */
  isRunnable(entry: Entry): boolean {
    return this.isPresent(entry) || this.isInDoubt(entry);
  }

  #noteLogin(): void {
    const { url, signer: refused } = this.#refusal ?? {};
    const present = url === undefined ? undefined : this.at(url);
    if (!refused || !present || present === refused) return;
    this.#refusal = undefined;
    const isAnotherUser = !!refused.user && !!present.user && refused.user !== present.user;
    if (!isAnotherUser) this.#answered.set(present, this.#answered.get(refused) ?? refused);
  }
}

function isSameLogin(a: Signer, b: Signer | undefined): boolean {
  if (a.isOwn && b?.isOwn) return true;
  return a.user === undefined ? a.token === b?.token : a.user === b?.user;
}
