import { badArgument, isPlain, type Row, show } from "../base/mod.ts";

/** Joins a path and its parameters, if there are any. */
export function withSearch(path: string, search: string): string {
  return search ? `${path}?${search}` : path;
}

export function withParam(url: string, name: string, value: unknown): string {
  const changed = new URL(url);
  changed.searchParams.set(name, `${value}`);
  return changed.href;
}

export function paramsOf(url: string): URLSearchParams {
  return new URL(url).searchParams;
}

/** Percent-decodes text, or leaves it alone if it is not encoded. */
export function decode(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}

/**
 * One value of a query parameter. A `Date` is sent as ISO text, and `undefined` and `null` are left
 * out.
 */
export type ParamValue = string | number | boolean | bigint | Date | null | undefined;

/**
 * Query parameters, as the `params` option takes them. Each replaces any parameter of its name in
 * the URL.
 */
export type Params = Readonly<Record<string, ParamValue | readonly ParamValue[]>> | URLSearchParams;

/** Spells the values of one parameter as pairs of name and value. */
export type SpellArray = (name: string, values: string[]) => [string, string][];

/** Sets parameters in a URL, which may be relative. */
export function withParams(url: string, params: Params, spellArray: SpellArray): string {
  if (!isPlain(params) && !(params instanceof URLSearchParams)) {
    throw badArgument("params", params, "an object");
  }
  const pairs = params instanceof URLSearchParams ? [...params] : pairsOf(params, spellArray);
  if (!pairs.length) return url;
  const [, path = "", search] = /^([^?#]*)\??([^#]*)/.exec(url) ?? [];
  const merged = new URLSearchParams(search);
  for (const [name] of pairs) merged.delete(name);
  for (const [name, value] of pairs) merged.append(name, value);
  return `${path}?${merged}`;
}

function pairsOf(params: Row, spellArray: SpellArray): [string, string][] {
  return Object.entries(params).flatMap(([name, given]) => {
    const present = [given].flat().filter((value) => value != null);
    const values = present.map((value) => textOf(name, value));
    if (!values.length) return [];
    return Array.isArray(given) ? spellArray(name, values) : [[name, values[0]!]];
  });
}

function textOf(name: string, value: unknown): string {
  if (value instanceof Date && !isNaN(value.getTime())) return value.toISOString();
  if (["string", "boolean", "bigint"].includes(typeof value) || Number.isFinite(value)) {
    return `${value}`;
  }
  throw badArgument(`the parameter ${show(name)}`, value, "text, a number, a boolean or a Date");
}
