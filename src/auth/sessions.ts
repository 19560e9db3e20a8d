import { BoundedMap } from "../base/mod.ts";
import type { Cancellation } from "../http/mod.ts";
import { isWithin } from "../url/mod.ts";
import { Author } from "./author.ts";
import type { Session } from "./session.ts";

const MAX_REFUSED_TOKENS = 1000;

/** One URL and all under it. */
export interface Scope {
  readonly url: string;
  readonly session: Session | undefined;
  /** Its user has logged out, but their data is still cached. */
  hasOldData: boolean;
}

/** Says which session holds at which URL. The narrowest scope wins. */
export class Sessions {
  /** The longest URL first. */
  #scopes: Scope[] = [];
  /** The authors of the writes that are not over. */
  readonly #authors = new Set<Author>();
  readonly #refusedTokens = new BoundedMap<string, true>(MAX_REFUSED_TOKENS);

  /** Nobody has logged in or out yet. */
  get isUnused(): boolean {
    return !this.#scopes.length;
  }

  scopeAt(url: string): Scope | undefined {
    return this.#scopes.find((scope) => isWithin(url, scope.url));
  }

  /** The session at a URL, even if a server has refused it. */
  at(url: string): Session | undefined {
    return this.scopeAt(url)?.session;
  }

  /** The session whose credential goes to a URL. */
  usableAt(url: string): Session | undefined {
    const session = this.at(url);
    return session?.isRefused ? undefined : session;
  }

  /** The sessions at some URLs, and then those under them. */
  within(urls: string[]): Session[] {
    const inside = this.#scopes.filter(({ url }) => isWithin(url, ...urls));
    return [...urls.map((url) => this.scopeAt(url)), ...inside].flatMap((it) => it?.session ?? []);
  }

  isInUse(session: Session): boolean {
    return this.#scopes.some((scope) => scope.session === session);
  }

  /** The same token is the same user. */
  withToken(token: string): Session | undefined {
    return token
      ? this.#scopes.find(({ session }) => session?.token === token)?.session
      : undefined;
  }

  /** Gives URLs to a session, or to nobody. Returns those under which another user's data lies. */
  assign(urls: string[], session?: Session): string[] {
    const isAnothers = (scope?: Scope): boolean =>
      !!scope && (scope.hasOldData || !!scope.session && scope.session !== session);
    const replaced = this.#scopes.filter(({ url }) => isWithin(url, ...urls));
    const taken = [
      ...urls.filter((url) => isAnothers(this.scopeAt(url))),
      ...replaced.filter(isAnothers).map(({ url }) => url),
    ];
    for (const author of this.#authors) {
      if (session && isWithin(author.url, ...urls)) author.noteLogin(this.at(author.url), session);
    }
    this.#scopes = [
      ...this.#scopes.filter((scope) => !replaced.includes(scope)),
      ...urls.map((url) => ({ url, session, hasOldData: false })),
    ].sort((a, b) => b.url.length - a.url.length);
    return taken;
  }

  /** The author of a write that is made now, and lasts as long as `call`. */
  authorAt(url: string, call: Cancellation): Author {
    const author = new Author(url, this.at(url));
    this.#authors.add(author);
    call.onCancel(() => this.#authors.delete(author));
    return author;
  }

  /** Takes in that an author's write has been asked for a login. */
  noteRefusedWrite({ session }: Author): void {
    if (!session) return;
    session.noteRefusedWrite();
    for (const author of this.#authors) author.noteRefusedWrite(session);
  }

  /** Whether an author's session still holds where their write goes. */
  isPresent(author: Author): boolean {
    return author.session === this.at(author.url);
  }

  /** Whether a server has answered a token with 401 or 403. */
  isRefusedToken(token: string): boolean {
    return this.#refusedTokens.has(token);
  }

  refuseToken(token: string): void {
    this.#refusedTokens.set(token, true);
  }

  acceptToken(token: string): void {
    this.#refusedTokens.delete(token);
  }
}
