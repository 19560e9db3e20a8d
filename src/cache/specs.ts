import { badArgument, isRow, type Key, wantedRows } from "../base/mod.ts";
import type { Address, Params, URLs } from "../url/mod.ts";
import { PREDEFINED } from "./hooks.ts";
import type { ShapeRules } from "./shape_rules.ts";
import type { HookName, ListSpec, ObjectSpec, PageSpec, QueryOptions, Spec } from "./spec.ts";

/** What holds for all the reads of a source. */
interface SpecSettings {
  /** No list has whole objects. */
  abbreviated?: boolean;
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
      id: address.id,
      variant: variantOf(kind, kept),
      folder: address.parent,
      // Any parameter may change a single object, so all are its shape.
      shape: address.search,
      options: kept,
      serial: ++this.#count,
      address,
      key: lookupKey ?? address.key,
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

  #addressOf(url: string, options?: QueryOptions & { params?: Params }): Address {
    if (options) this.#settings.inspect(options);
    return this.#urls.address(url, options?.params);
  }

  #many(kind: "list" | "page", given: string, options?: QueryOptions): ListSpec {
    const address = this.#addressOf(given, options);
    if (options?.abbreviated === false) this.#settings.onWholeRows(address.path);
    const shape = this.#rules.ofList(address.search);
    const kept = pickOptions(kind, options, kind === "list" ? this.#settings.listHooks : undefined);
    return {
      kind: "list",
      url: address.url,
      id: address.id,
      variant: variantOf(kind, kept),
      folder: address.path,
      isFiltered: this.#rules.isFiltered(address.search),
      shape,
      shapeFor: shape ? (row) => this.#rules.ofList(shape, row) : undefined,
      options: this.#settings.abbreviated ? { ...kept, abbreviated: true } : kept,
      serial: ++this.#count,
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
    if (typeof hook !== "function" && !names.includes(hook as string)) {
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
