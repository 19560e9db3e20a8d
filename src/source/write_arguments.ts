import { badArgument } from "../base/mod.ts";
import type { WriteOptions } from "./options.ts";

/**
 * The arguments of an update, patch or delete: the collection's URL, the object or objects, and
 * options. The URL may be left out if each object has its own: `url` on Django, `_links` on
 * WordPress.
 */
export type WriteArguments<Given, Options = WriteOptions> =
  | [folderURL: string, given: Given, options?: Options]
  | [given: Given, options?: Options];

/** The arguments of a write, by name. */
interface NamedArguments {
  folderURL?: string;
  given: unknown;
  options: WriteOptions;
}

/** Names the arguments of a write. An insert always has a folder. */
export function parseWriteArguments(args: unknown[], isInsert: boolean): NamedArguments {
  // A wrapper may pass on a folder that it was not given.
  if (!isInsert && args[0] === undefined) args = args.slice(1);
  const hasFolder = isInsert || typeof args[0] === "string";
  const [folderURL, given, options] = hasFolder ? args : [undefined, ...args];
  if (hasFolder && typeof folderURL !== "string") throw badArgument("folder", folderURL, "a URL");
  return { folderURL: folderURL as string | undefined, given, options: options ?? {} };
}
