import type { Credential, Tokens } from "../auth/credential.ts";
import type { LoginTerms } from "../auth/session.ts";
import type { Reach, Written } from "../write/record.ts";

/** What a source tells its peers in other tabs, and asks of them. */
export interface Peers {
  onLogin(credential: Credential, terms: LoginTerms): void;
  onRenewal(credential: Credential, before: Tokens): void;
  onLogout(denyURLs: readonly string[]): void;
  /** `path` is that of a low-level call. */
  onWrites(writes: Written[], reach: Reach, path?: string): void;
  /** Runs a renewal when no peer runs one, unless that has made it needless. */
  inTurn(renew: () => Promise<void>, isNeeded: () => boolean): Promise<void>;
}

/** Empty until `shareAcrossTabs` fills it, so that other apps carry none of its code. */
export interface PeerSlot {
  current?: Peers;
}
