import { checkNumber, isRow, show } from "../base/mod.ts";
import type { WriteMethod } from "../ledger/mod.ts";

const CALL = ["signal", "params", "timeout"];
const SEND = [...CALL, "headers", "invalidates", "onUploadProgress"];

/** The least value of each option that is a number. */
const LEAST: Record<string, number | undefined> = {
  maxAge: 0,
  maxConcurrency: 1,
  maxObjects: 0,
  maxResponseBytes: 1,
  pollInterval: 0,
  refreshInterval: 0,
  retry: 0,
  timeout: 1,
};

/** The options that each kind of call takes on every source. */
const READ_NAMES = {
  source: [
    "active",
    "baseURL",
    "credentials",
    "defaults",
    "fetchFunc",
    "filterParams",
    "forceHTTPS",
    "headers",
    "keyOf",
    "maxConcurrency",
    "maxObjects",
    "maxResponseBytes",
    "onListenerError",
    "refreshInterval",
    "refreshOnFocus",
    "retry",
    "timeout",
  ],
  read: [
    ...CALL,
    "abbreviated",
    "afterDelete",
    "afterInsert",
    "afterUpdate",
    "allowStale",
    "maxAge",
    "pollInterval",
    "onProgress",
    "minimum",
  ],
  defaults: ["maxAge", "afterDelete", "afterInsert", "afterUpdate"],
  iterate: [...CALL, "onProgress"],
  send: SEND,
};

/** The further options of a source that logs in and writes. A write goes by its method. */
export function fullOptionNames(): OptionTable {
  const write = [...SEND, "onProgress", "optimistic", "queue", "scope"];
  const action = [...SEND, "idempotent", "preview", "queue", "scope"];
  return {
    source: ["authorizationKeyword", "userURL", "waitForLogin"],
    POST: [...write, "idempotent"],
    PUT: [...write, "url"],
    PATCH: [...write, "url"],
    DELETE: [...write, "url"],
    action,
    delete: [...action, "body"],
    login: CALL,
    authorize: [...CALL, "refreshToken", "renew"],
  };
}

export type CallKind =
  | keyof typeof READ_NAMES
  | WriteMethod
  | "action"
  | "delete"
  | "login"
  | "authorize";

/** The names of some options, by the kind of call that takes them. */
export type OptionTable = Partial<Record<CallKind, readonly string[]>>;

/** Notices options that would otherwise be ignored in silence. */
export class OptionNames {
  readonly #tables: OptionTable[];
  readonly #warned = new Set<string>();

  constructor(added: OptionTable[]) {
    this.#tables = [READ_NAMES, ...added];
  }

  knows(kind: CallKind, name: string): boolean {
    return this.#tables.some((table) => table[kind]?.includes(name));
  }

  /** Warns once of each unknown option, and throws if a number is of no use. */
  check(kind: CallKind, options: unknown): void {
    if (!isRow(options)) return;
    for (const name in options) {
      const least = LEAST[name];
      if (this.knows(kind, name)) {
        if (least !== undefined) checkNumber(name, options[name], least);
      } else if (options[name] !== undefined && !this.#warned.has(name)) {
        this.#warned.add(name);
        console.warn(`Abeyance: the option ${show(name)} is unknown here, and has no effect`);
      }
    }
  }
}
