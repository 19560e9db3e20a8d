// Turns the arguments of public writes into planned writes, and runs them.

import { checkArray, counter, guarded, show } from "../base/mod.ts";
import { unwrap } from "../http/mod.ts";
import {
  planWrite,
  runWrites,
  sideEffectsOf,
  type WriteCall,
  type WriteMethod,
} from "../write/mod.ts";
import type { WriteOptions } from "./options.ts";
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

function run(
  parts: SourceParts,
  call: WriteCall & { options: WriteOptions },
  objects: readonly unknown[],
): Promise<PromiseSettledResult<unknown>[]> {
  const { options } = call;
  parts.optionNames.check(call.method, options);
  if (options.queue && !parts.runWrites) throw new TypeError("Cannot queue without keepOffline");
  const planned = objects.map((object) => planWrite(parts, call, object));
  const onSettled = counter(planned.length, guarded(options.onProgress, parts.onError));
  const effects = sideEffectsOf(parts, options.invalidates);
  return parts.lifetime.run(
    (cancellation) =>
      (parts.runWrites ?? runWrites)(parts, { ...call, effects, cancellation, onSettled }, planned),
    options.signal,
    "write",
  );
}
