import { BoundedMap, isRow, type Row } from "../../base/mod.ts";
import type { ListContext, ListRules, ParamRole, RowTest, SortKey } from "../../filters/mod.ts";
import type { PluginHost } from "../../plugin/mod.ts";
import { Folders } from "../folders.ts";
import { tempIdsIn } from "../outbox/temp_id_format.ts";
import type { UserContext } from "../user_context.ts";
import { type FolderFacts, KnownFolders } from "./folder_facts.ts";

const MAX_REMEMBERED = 200;

/** The URL of a list, taken apart. */
export interface ParsedList extends ListContext {
  /** Its filters, including the server's defaults. One that cannot be worked out has no test. */
  filters: Map<string, RowTest | undefined>;
  /** The parameters that order it, and those that choose its fields, each as one text. */
  ordering: string;
  shape: string;
  /** Nothing if its ordering cannot be worked out. */
  sortKeys: SortKey[] | undefined;
  /** Its URL skips some rows. */
  startsLater: boolean;
  facts: FolderFacts;
}

/** Works out what the URLs of lists ask for, by the backend's rules and the app's. */
export class Lists {
  readonly rules: ListRules;
  readonly folders: Folders;
  readonly known: KnownFolders;
  readonly #host: PluginHost;
  readonly #parsed = new BoundedMap<string, ParsedList>(MAX_REMEMBERED);

  constructor(context: UserContext, rules: ListRules) {
    this.rules = rules;
    this.folders = new Folders(context.host.http.urls, context.options.folders);
    this.known = new KnownFolders(context);
    this.#host = context.host;
  }

  get hidesRows(): boolean {
    return !!this.#host.backend.pages.hidesRows;
  }

  /** It is the same object until more is known of its folder. */
  parse(url: string): ParsedList {
    const { path: folder, search } = this.#host.http.urls.address(url);
    const known = this.#parsed.get(url);
    const sample = known?.sample ?? this.#sampleOf(folder);
    if (known?.facts === this.known.of(folder) && known.sample === sample) return known;
    const parsed = this.#parse(folder, new URLSearchParams(search), sample);
    this.#parsed.set(url, parsed);
    return parsed;
  }

  /** The parameters of a list that have a role. */
  paramsOf(list: ListContext, role: ParamRole): string[] {
    return [...new Set(list.params.keys())].filter((it) => this.rules.roleOf(it, list) === role);
  }

  #parse(folder: string, params: URLSearchParams, sample: Row | undefined): ParsedList {
    const { rules } = this;
    const { searchFields, filters: own = {} } = this.folders.optionsOf(folder);
    const facts = this.known.of(folder);
    const list = {
      folder,
      params,
      sample,
      searchFields,
      pageParam: this.#host.backend.pages.param,
    };
    for (const [name, value] of Object.entries(rules.impliedParams?.(list) ?? {})) {
      if (!params.has(name)) params.set(name, value);
    }
    const isTrusted = (name: string): boolean => !facts.distrusted.includes(name);
    const testOf = (name: string): RowTest | undefined => {
      if (Object.hasOwn(own, name)) return this.#testByApp(own[name]!, params.getAll(name));
      const test = isTrusted(name) ? rules.filterOf(name, list) : undefined;
      // A temporary id fits no field's type, and is no saved row's.
      return test && tempIdsIn(params.getAll(name)).length ? (row) => test(row) ?? false : test;
    };
    const textOf = (role: ParamRole): string =>
      this.paramsOf(list, role).map((name) => `${name}=${params.getAll(name)}`)
        .filter((pair) => role !== "order" || !pair.endsWith("=")).join("&");
    const ordering = textOf("order");
    return {
      ...list,
      filters: new Map(this.paramsOf(list, "filter").map((name) => [name, testOf(name)])),
      ordering,
      shape: textOf("shape"),
      sortKeys: isTrusted(ordering) ? rules.sortKeysOf(list) : undefined,
      startsLater: rules.windowOf(list, { size: 1 })?.start !== 0,
      facts,
    };
  }

  /** A parameter that is repeated passes for any of its values. */
  #testByApp(test: (row: Row, value: string) => boolean, values: string[]): RowTest {
    let hasThrown = false;
    return (row) => {
      try {
        return values.some((value) => test(row, value));
      } catch (error) {
        // A queued row may lack a field, which is no reason to stop the app.
        if (!hasThrown) console.warn(`Abeyance: a rule in filters has failed for a row: ${error}`);
        hasThrown = true;
        return undefined;
      }
    };
  }

  #sampleOf(folder: string): Row | undefined {
    let fullest: Row | undefined;
    for (const { rows: { items: [row] } } of this.#host.cache.index.lists(folder)) {
      if (isRow(row) && Object.keys(row).length > Object.keys(fullest ?? {}).length) fullest = row;
    }
    return fullest;
  }
}
