import { BoundedMap } from "../base/bounded_map.ts";
import { isWithin } from "../url/scope.ts";
import type { Credential } from "./credential.ts";

const MAX_REFUSED = 1000;

/** Who has access under one URL. */
export interface Grant {
  readonly scope: string;
  credential?: Credential;
  /** Its user has left, and what they have not sent yet stays unsent. */
  ended?: boolean;
}

/** Says which credential goes to which URL. The narrowest scope wins. */
export class Grants {
  /** Tokens that a server has answered with 401 or 403. */
  readonly refused: Map<string, true> = new BoundedMap(MAX_REFUSED);
  #grants: Grant[] = [];

  at(url: string): Grant | undefined {
    return this.#grants.find(({ scope }) => isWithin(url, scope));
  }

  /** Nobody has logged in or out yet. */
  get isUnused(): boolean {
    return !this.#grants.length;
  }

  /** The credentials that are used at or under some scopes. */
  credentialsIn(scopes: string[]): Credential[] {
    const inside = this.#grants.filter(({ scope }) => isWithin(scope, ...scopes));
    return [...scopes.map((scope) => this.at(scope)), ...inside].flatMap((it) =>
      it?.credential ?? []
    );
  }

  /** The credential to send to a URL. */
  credentialFor(url: string): Credential | undefined {
    const credential = this.at(url)?.credential;
    return credential?.rejected ? undefined : credential;
  }

  /**
   * Gives scopes to a credential, or to nobody. Returns the scopes in which
   * it takes the place of someone else's.
   */
  assign(scopes: string[], credential?: Credential): string[] {
    const isOther = (grant?: Grant): boolean =>
      !!grant?.credential && grant.credential !== credential;
    const taken = scopes.filter((scope) => isOther(this.at(scope)));
    this.#grants = this.#grants.filter((grant) => {
      if (!isWithin(grant.scope, ...scopes)) return true;
      if (isOther(grant)) {
        taken.push(grant.scope);
        // A login that answers a challenge lets waiting writes go on.
        const isAnswer = grant.credential?.rejected && credential && !credential.rejected;
        grant.ended = !isAnswer;
      }
      return false;
    });
    this.#grants.push(...scopes.map((scope) => ({ scope, credential })));
    this.#grants.sort((a, b) => b.scope.length - a.scope.length);
    return taken;
  }
}
