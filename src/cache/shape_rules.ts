import { checkArray, isRow } from "../base/mod.ts";
import { decode } from "../url/mod.ts";
import type { Routes } from "./spec.ts";

/** Says which parameters make a shape. A shape is those parameters, sorted and joined. */
export class ShapeRules {
  readonly routes: Routes;
  readonly #selecting: Set<string>;

  constructor(routes: Routes, filterParams: readonly string[] = []) {
    this.routes = routes;
    this.#selecting = new Set([
      ...routes.pagingParams,
      ...routes.filterParams,
      ...checkArray("filterParams", filterParams),
    ]);
  }

  /** The shape of a list. With no row to go by, a filter on a field counts as shaping. */
  ofList(search: string, row?: unknown): string {
    const routes = this.routes;
    const isOnField = (name: string): boolean =>
      isRow(row) && !routes.fieldParams.includes(name) && !!routes.filtersField?.(name, row);
    return withoutParams(search, (name) => this.#selecting.has(name) || isOnField(name));
  }

  isFiltered(search: string): boolean {
    const { pagingParams, fieldParams } = this.routes;
    return !!withoutParams(
      search,
      (name) => pagingParams.includes(name) || fieldParams.includes(name),
    );
  }
}

export function withoutParams(search: string, isDropped: (name: string) => boolean): string {
  // `tags[]` and `tags[terms]` are both the parameter `tags`.
  const nameOf = (pair: string): string => decode(pair.replace(/(=|%5B).*/, ""));
  return search && search.split("&").filter((pair) => !isDropped(nameOf(pair))).join("&");
}
