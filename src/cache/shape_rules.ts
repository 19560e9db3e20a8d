import { checkArray } from "../base/arguments.ts";
import { isRow } from "../base/values.ts";
import { decode } from "../url/params.ts";
import type { Routes } from "./spec.ts";

/** Whether a copy can stand in a query as it is, lend it some fields, or neither. */
export type Match = "whole" | "fields" | undefined;

/** Says which parameters make a shape. A shape is those parameters, sorted and joined. */
export class ShapeRules {
  readonly #routes: Routes;
  readonly #selecting: Set<string>;

  constructor(routes: Routes, filterParams: readonly string[] = []) {
    this.#routes = routes;
    this.#selecting = new Set([
      ...routes.pagingParams,
      ...routes.filterParams,
      ...checkArray("filterParams", filterParams),
    ]);
  }

  /** The shape of a list. With no row to go by, a filter on a field counts as shaping. */
  ofList(search: string, row?: unknown): string {
    const routes = this.#routes;
    const isOnField = (name: string): boolean =>
      isRow(row) && !routes.outlineParams.includes(name) && !!routes.filtersField?.(name, row);
    return without(search, (name) => this.#selecting.has(name) || isOnField(name));
  }

  isFiltered(search: string): boolean {
    const { pagingParams, outlineParams } = this.#routes;
    return !!without(search, (name) => pagingParams.includes(name) || outlineParams.includes(name));
  }

  /** How the reply to a write with these parameters suits the queries of each shape. */
  ofReply(folder: string, search: string, row: unknown): (shape: string) => Match {
    const own = this.ofList(search, row);
    const { outlineParams, replyShape, hasRawReplies } = this.#routes;
    const ofValues = (shape: string): string => without(shape, (it) => outlineParams.includes(it));
    return (shape) => {
      if (!own && (shape ? shape === replyShape : !hasRawReplies?.(folder))) return "whole";
      return ofValues(shape) === ofValues(own) ? "fields" : undefined;
    };
  }
}

function without(search: string, isDropped: (name: string) => boolean): string {
  // `tags[]` and `tags[terms]` are both the parameter `tags`.
  const nameOf = (pair: string): string => decode(pair.replace(/(=|%5B).*/, ""));
  return search && search.split("&").filter((pair) => !isDropped(nameOf(pair))).join("&");
}
