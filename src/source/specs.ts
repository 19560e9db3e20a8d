import { PREDEFINED } from "../cache/hooks.ts";
import type { HookName, QueryOptions, Spec } from "../cache/query.ts";
import { isRow, type Key } from "../cache/values.ts";
import type { Dialect } from "./dialect.ts";
import { wantedRows } from "./minimum.ts";
import { badArgument } from "./options.ts";
import type { Address, URLs } from "./urls.ts";

/** Turns the arguments of a read into the identity of its query. */
export class Specs {
  readonly #urls: URLs;
  readonly #dialect: Dialect;

  constructor(urls: URLs, dialect: Dialect) {
    this.#urls = urls;
    this.#dialect = dialect;
  }

  /** A `lookup` gives the key that it asks for; else that is in the URL. */
  one(url: string, options?: QueryOptions, lookupKey?: Key): Spec {
    const address = this.#urls.address(url);
    const { parent, search, key } = address;
    const kind = lookupKey === undefined ? "one" : "lookup";
    // Any parameter may change a single object, so all are its shape.
    return build(kind, address, parent, search, options, lookupKey ?? key);
  }

  list(url: string, options?: QueryOptions): Spec {
    return this.#many("list", url, options);
  }

  page(url: string, page: number, options?: QueryOptions): Spec {
    if (!Number.isSafeInteger(page) || page < 1) {
      throw badArgument("page", page, "a whole number from 1");
    }
    const spec = this.#many("page", url, options);
    return { ...spec, page, variant: page + spec.variant };
  }

  #many(kind: Spec["kind"], url: string, options?: QueryOptions): Spec {
    const address = this.#urls.address(url);
    const shape = address.search.split("&").filter((pair) =>
      this.#dialect.shapeParams.includes(/^[^=%]*/.exec(pair)![0])
    ).join("&");
    const spec = build(kind, address, address.path, shape, options);
    if (this.#dialect.abbreviated) spec.options.abbreviated = true;
    return spec;
  }
}

function build(
  kind: Spec["kind"],
  address: Address,
  folder: string,
  shape: string,
  given?: QueryOptions,
  key?: Key,
): Spec {
  const options: QueryOptions = {};
  let variant: string = kind;
  if (given != null) {
    if (!isRow(given as unknown)) {
      throw badArgument("options", given, "an object");
    }
    const { minimum, abbreviated } = given;
    if (kind === "list" && wantedRows(minimum)) {
      options.minimum = minimum;
      variant += ` ${minimum}`;
    }
    if (key === undefined && abbreviated) {
      options.abbreviated = true;
      variant += " abbreviated";
    }
    for (const name of Object.keys(PREDEFINED) as HookName[]) {
      const hook = given[name];
      if (hook == null) continue;
      const names = PREDEFINED[name];
      if (typeof hook !== "function" && !names.includes(hook as string)) {
        throw badArgument(name, hook, `${names.join(", ")} or a function`);
      }
      options[name] = hook;
      // By source text, so that an inline hook is the same in every render.
      variant += ` ${name} ${hook}`;
    }
  }
  const { url, id } = address;
  return { kind, url, id, variant, folder, shape, key, options, shortcut: address };
}
