import { BoundedMap } from "../base/mod.ts";
import { isWithin } from "../url/mod.ts";
import type { Credential } from "./credential.ts";

const MAX_REMEMBERED = 1000;

/** The credential for one URL and all under it. */
export interface CredentialScope {
  readonly url: string;
  /** Names its user as the author of a write. */
  readonly author: number;
  credential?: Credential;
}

/** Says which credential goes to which URL. The narrowest scope wins. */
export class CredentialScopes {
  /** Tokens that a server has answered with 401 or 403. */
  readonly refused: Map<string, true> = new BoundedMap(MAX_REMEMBERED);
  /** The authors who have logged out or been replaced. Their unsent writes stay unsent. */
  readonly departed: Map<number | undefined, true> = new BoundedMap(MAX_REMEMBERED);
  #scopes: CredentialScope[] = [];
  #lastAuthor = 0;

  at(url: string): CredentialScope | undefined {
    return this.#scopes.find((scope) => isWithin(url, scope.url));
  }

  /** Nobody has logged in or out yet. */
  get isUnused(): boolean {
    return !this.#scopes.length;
  }

  /** The credentials that are used at or under some URLs. */
  credentialsIn(urls: string[]): Credential[] {
    const inside = this.#scopes.filter(({ url }) => isWithin(url, ...urls));
    return [...urls.map((url) => this.at(url)), ...inside].flatMap((it) => it?.credential ?? []);
  }

  /** The credential to send to a URL. */
  credentialFor(url: string): Credential | undefined {
    const credential = this.at(url)?.credential;
    return credential?.rejected ? undefined : credential;
  }

  /** Gives URLs to a credential, or to nobody. Returns those where it replaces someone else's. */
  assign(urls: string[], credential?: Credential): string[] {
    const isOther = (scope?: CredentialScope): boolean =>
      !!scope?.credential && scope.credential !== credential;
    const taken = urls.filter((url) => isOther(this.at(url)));
    this.#scopes = this.#scopes.filter((scope) => {
      if (!isWithin(scope.url, ...urls)) return true;
      if (isOther(scope)) {
        taken.push(scope.url);
        // A login that answers a challenge lets waiting writes go on.
        const isAnswer = scope.credential?.rejected && credential && !credential.rejected;
        if (!isAnswer) this.departed.set(scope.author, true);
      }
      return false;
    });
    this.#scopes.push(...urls.map((url) => ({ url, credential, author: ++this.#lastAuthor })));
    this.#scopes.sort((a, b) => b.url.length - a.url.length);
    return taken;
  }
}
