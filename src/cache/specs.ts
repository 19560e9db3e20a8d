import { badArgument } from "../base/arguments.ts";
import type { Key } from "../base/key.ts";
import { wantedRows } from "../base/minimum.ts";
import { isRow } from "../base/values.ts";
import type { URLs } from "../url/urls.ts";
import { PREDEFINED } from "./hooks.ts";
import type {
  HookName,
  ListSpec,
  ObjectSpec,
  PageSpec,
  QueryOptions,
  Routes,
  Spec,
} from "./spec.ts";

/** Turns the arguments of a read into the identity of its query. */
export class Specs {
  readonly #urls: URLs;
  readonly #routes: Routes;

  constructor(urls: URLs, routes: Routes) {
    this.#urls = urls;
    this.#routes = routes;
  }

  /** A `lookup` gives the key that it asks for; else that is in the URL. */
  one(given: string, options?: QueryOptions, lookupKey?: Key): ObjectSpec {
    const address = this.#urls.address(given);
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

  #many(kind: "list" | "page", given: string, options?: QueryOptions): ListSpec {
    const address = this.#urls.address(given);
    const { shapeParams, abbreviated } = this.#routes;
    const kept = pickOptions(kind, options);
    const isShaping = (pair: string): boolean => shapeParams.includes(pair.replace(/[=%].*/, ""));
    return {
      kind: "list",
      url: address.url,
      id: address.id,
      variant: variantOf(kind, kept),
      folder: address.path,
      shape: address.search.split("&").filter(isShaping).join("&"),
      options: abbreviated ? { ...kept, abbreviated } : kept,
      address,
    };
  }
}

/** Checks the options of a read, and keeps those that are part of its identity. */
function pickOptions(kind: Spec["kind"], given?: QueryOptions): QueryOptions {
  const options: QueryOptions = {};
  if (given == null) return options;
  if (!isRow(given as unknown)) throw badArgument("options", given, "an object");
  if (kind === "list" && wantedRows(given.minimum)) options.minimum = given.minimum;
  if ((kind === "list" || kind === "page") && given.abbreviated) options.abbreviated = true;
  for (const name of Object.keys(PREDEFINED) as HookName[]) {
    const hook = given[name];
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
