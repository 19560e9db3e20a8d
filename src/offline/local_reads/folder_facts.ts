import { BoundedMap, equal, type Row } from "../../base/mod.ts";
import type { KnownPaging } from "../../filters/mod.ts";
import { prefixOf } from "../storage/keys.ts";
import type { UserContext } from "../user_context.ts";

/** What a server's replies have shown of one folder. */
export interface FolderFacts extends KnownPaging {
  /** The parameters that it takes otherwise than our rules do. */
  distrusted: string[];
}

const NO_FACTS: FolderFacts = { distrusted: [] };
const MAX_FOLDERS = 1000;

/** Remembers such facts, and stores those that a start with no network needs. */
export class KnownFolders {
  readonly #context: UserContext;
  readonly #prefix: string;
  readonly #facts = new BoundedMap<string, FolderFacts>(MAX_FOLDERS);

  constructor(context: UserContext) {
    this.#context = context;
    this.#prefix = `${prefixOf(context.baseURL, "download", context.user)}folder `;
  }

  /** It is the same object until it changes. */
  of(folder: string): FolderFacts {
    return this.#facts.get(folder) ?? NO_FACTS;
  }

  note(folder: string, change: Partial<FolderFacts>): void {
    const facts = { ...this.of(folder), ...change };
    if (!equal(facts, this.of(folder))) this.#facts.set(folder, facts);
  }

  /** The server may have changed with the app's version, so the facts go with that. */
  entryOf(folder: string): [key: string, text: string] {
    const { version } = this.#context.options;
    return [this.#prefix + folder, JSON.stringify({ ...this.of(folder), version })];
  }

  restore(key: string, { version, ...facts }: Row): void {
    const isUsable = version === this.#context.options.version && Array.isArray(facts.distrusted);
    if (key.startsWith(this.#prefix) && isUsable) this.note(key.slice(this.#prefix.length), facts);
  }
}
