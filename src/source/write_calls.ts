// Turns the arguments of public writes into calls.

import { checkArray, show } from "../base/mod.ts";
import { unwrap } from "../http/mod.ts";
import type { WriteMethod } from "../ledger/mod.ts";
import type { Outcomes, WriteCall } from "../write/mod.ts";
import type { SourceParts } from "./parts.ts";
import { parseWriteArguments } from "./write_arguments.ts";

/** Takes `(folderURL?, object, options?)`. */
export async function writeOne<T>(
  parts: SourceParts,
  method: WriteMethod,
  args: unknown[],
): Promise<T> {
  const { folderURL, given, options } = parseWriteArguments(args, method === "POST");
  const [outcome] = await run(parts, { method, folderURL, options }, [given]);
  if (outcome?.status === "rejected") throw outcome.reason;
  return outcome?.value as T;
}

/** Takes `(folderURL?, objects, options?)`. */
export async function writeMultiple<T>(
  parts: SourceParts,
  method: WriteMethod,
  args: unknown[],
): Promise<T[]> {
  const { folderURL, given, options } = parseWriteArguments(args, method === "POST");
  const objects = checkArray("objects", given as unknown[]);
  if (options.url !== undefined && method !== "POST" && objects.length > 1) {
    throw new TypeError(
      `Cannot write ${objects.length} objects to the one url ${show(options.url)}`,
    );
  }
  return unwrap(await run(parts, { method, folderURL, options }, objects)) as T[];
}

function run(parts: SourceParts, call: WriteCall, objects: readonly unknown[]): Promise<Outcomes> {
  parts.optionNames.check(call.method, call.options);
  return parts.writes.write(call, objects);
}
