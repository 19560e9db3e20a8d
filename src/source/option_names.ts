import { checkNumber, isRow, show } from "../base/mod.ts";

const CALL = ["signal", "params", "timeout"];
const SEND = [...CALL, "headers", "invalidates"];
const WRITE = [...SEND, "onProgress", "optimistic"];

/** The options that each kind of call takes. */
const NAMES = {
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
  insert: WRITE,
  update: [...WRITE, "url"],
  remove: [...WRITE, "url"],
  send: SEND,
  delete: [...SEND, "body"],
  login: CALL,
  authorize: [...CALL, "refreshToken", "renew"],
};

export type CallKind = keyof typeof NAMES;

/** The options of every source that can log in. */
export const LOGIN_OPTIONS: readonly string[] = ["authorizationKeyword", "userURL"];

/** The options that a backend adds. */
export type OwnOptionNames = Partial<Record<CallKind, readonly string[]>>;

/** Notices options that would otherwise be ignored in silence. */
export class OptionNames {
  readonly #own: OwnOptionNames;
  readonly #warned = new Set<string>();

  constructor(own: OwnOptionNames) {
    this.#own = own;
  }

  unknown(kind: CallKind, options: object): string[] {
    return Object.keys(options)
      .filter((name) => !NAMES[kind].includes(name) && !this.#own[kind]?.includes(name));
  }

  /** Warns once of each unknown option, and throws if a span of time is of no use. */
  check(kind: CallKind, options: unknown): void {
    if (!isRow(options)) return;
    checkNumber("timeout", options.timeout, 1);
    checkNumber("maxAge", options.maxAge, 0);
    checkNumber("pollInterval", options.pollInterval, 0);
    for (const name of this.unknown(kind, options)) {
      if (this.#warned.has(name) || options[name] === undefined) continue;
      this.#warned.add(name);
      console.warn(`Abeyance: the option ${show(name)} is unknown here, and has no effect`);
    }
  }
}
