import { badArgument, isRow, type Key, wantedRows } from "../base/mod.ts";
import { type Address, type Params, type URLs, withoutIds } from "../url/mod.ts";
import { PREDEFINED } from "./hooks.ts";
import type { ShapeRules } from "./shape_rules.ts";
import {
  type HookName,
  type ListSpec,
  type ObjectSpec,
  type PageSpec,
  type QueryOptions,
  SavedHook,
  type Spec,
} from "./spec.ts";

/** What holds for all the reads of a source. */
interface SpecSettings {
  /** The hooks of lists that name none. */
  listHooks?: QueryOptions;
  /** Sees the options of each read, as they were given. */
  inspect(options: object): void;
  /** A read has declared that the rows of a folder are whole objects. */
  onWholeRows(folder: string): void;
}

/** Turns the arguments of a read into the identity of its query. */
export class Specs {
  readonly #urls: URLs;
  readonly #rules: ShapeRules;
  readonly #settings: SpecSettings;
  #count = 0;

  constructor(urls: URLs, rules: ShapeRules, settings: SpecSettings) {
    this.#urls = urls;
    this.#rules = rules;
    this.#settings = settings;
  }

  /** A `lookup` gives the key that it asks for; else that is in the URL. */
  one(given: string, options?: QueryOptions, lookupKey?: Key): ObjectSpec {
    const address = this.#addressOf(given, options);
    const kind = lookupKey === undefined ? "one" : "lookup";
    const kept = pickOptions(kind, options);
    return {
      kind,
      url: address.url,
      provisionalURL: this.#provisionalURLOf(address),
      id: address.id,
      variant: variantOf(kind, kept),
      folder: address.parent,
      // Any parameter may change a single object, so all are its shape.
      shape: address.search,
      options: kept,
      serial: this.#nextSerial(),
      address,
      key: lookupKey === undefined || this.#urls.tempIds.isTemporary(lookupKey)
        ? address.key
        : lookupKey,
    };
  }

  list(given: string, options?: QueryOptions): ListSpec {
    return this.#many("list", given, options);
  }

  page(given: string, page: number, options?: QueryOptions): PageSpec {
    if (!Number.isSafeInteger(page) || page < 1) {
      throw badArgument("page", page, "a whole number from 1");
    }
    const spec = this.#many("page", given, options);
    return { ...spec, kind: "page", page, variant: page + spec.variant };
  }

  /** What a spec asks for now that more rows may be saved. It is the same object until that changes. */
  current(spec: Spec): Spec {
    const { provisionalURL: url, options, serial } = spec;
    if (url === undefined) return spec;
    const next = this.of(spec, url, options);
    return next.id === spec.id && next.provisionalURL === url ? spec : { ...next, serial };
  }

  /** A spec of some kind. A `lookup` needs its key, and a `page` its number. */
  of(
    { kind, key, page = 0 }: { kind: Spec["kind"]; key?: Key; page?: number },
    url: string,
    options: QueryOptions,
  ): Spec {
    if (kind === "page") return this.page(url, page, options);
    if (kind === "list") return this.list(url, options);
    return this.one(url, options, kind === "lookup" ? key : undefined);
  }

  #nextSerial(): number {
    this.#count++;
    return this.#count;
  }

  #provisionalURLOf({ url }: Address): string | undefined {
    return this.#urls.tempIds.isProvisional(url) ? url : undefined;
  }

  #addressOf(url: string, options?: QueryOptions & { params?: Params }): Address {
    if (options) this.#settings.inspect(options);
    return this.#urls.address(url, options?.params);
  }

  #many(kind: "list" | "page", given: string, options?: QueryOptions): ListSpec {
    const [urls, { routes }] = [this.#urls, this.#rules];
    const asked = this.#addressOf(given, options);
    const provisionalURL = this.#provisionalURLOf(asked);
    const address = provisionalURL === undefined
      ? asked
      : urls.address(withoutIds(asked.url, urls.tempIds.unsavedIn(asked.url), routes.filterMode));
    const isFiltered = this.#rules.isFiltered(asked.search);
    const hasLocalFilter = address !== asked && isFiltered &&
      !this.#rules.isFiltered(address.search);
    if (options?.abbreviated === false) this.#settings.onWholeRows(address.path);
    const shape = this.#rules.ofList(address.search);
    const kept = pickOptions(kind, options, kind === "list" ? this.#settings.listHooks : undefined);
    return {
      kind: "list",
      url: address.url,
      provisionalURL,
      id: address.id,
      // Not the plain list's query, which shows the very drafts that this one excludes.
      variant: variantOf(hasLocalFilter ? `${kind} filtered` : kind, kept),
      folder: address.path,
      isFiltered,
      hasLocalFilter,
      shape,
      shapeFor: shape ? (row) => this.#rules.ofList(shape, row) : undefined,
      options: routes.abbreviated ? { ...kept, abbreviated: true } : kept,
      serial: this.#nextSerial(),
      address,
    };
  }
}

/** Shared, to save each query an object. */
const NO_OPTIONS: QueryOptions = {};

/** Checks the options of a read, and keeps those that are part of its identity. */
export function pickOptions(
  kind: Spec["kind"],
  given?: QueryOptions,
  defaults?: QueryOptions,
): QueryOptions {
  if (given == null) return defaults ?? NO_OPTIONS;
  const options: QueryOptions = {};
  if (!isRow(given as unknown)) throw badArgument("options", given, "an object");
  if (kind === "list" && wantedRows(given.minimum)) options.minimum = given.minimum;
  if ((kind === "list" || kind === "page") && given.abbreviated) options.abbreviated = true;
  for (const name of Object.keys(PREDEFINED) as HookName[]) {
    const hook = given[name] ?? defaults?.[name];
    if (hook == null) continue;
    const names = PREDEFINED[name];
    const isFunction = typeof hook === "function" || hook instanceof SavedHook;
    if (!isFunction && !names.includes(hook as string)) {
      throw badArgument(name, hook, `${names.join(", ")} or a function`);
    }
    options[name] = hook;
  }
  return options;
}

/** Functions count by their source text, so that an inline hook is the same in every render. */
function variantOf(kind: string, options: QueryOptions): string {
  let variant = kind;
  for (const name in options) variant += ` ${name} ${options[name as keyof QueryOptions]}`;
  return variant;
}
