// Turns the arguments of public writes into planned writes, and runs them.

import { checkArray, counter, guarded, show } from "../base/mod.ts";
import { unwrap } from "../http/mod.ts";
import {
  planWrite,
  type RunWrites,
  runWrites,
  sideEffectsOf,
  type WriteCall,
  type WriteMethod,
} from "../write/mod.ts";
import type { WriteOptions } from "./options.ts";
import type { SourceParts } from "./parts.ts";
import { parseWriteArguments } from "./write_arguments.ts";

/** The kind of call that each method of writing is. */
const WRITE_KINDS = { POST: "insert", PUT: "update", PATCH: "update", DELETE: "remove" } as const;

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
): ReturnType<RunWrites> {
  const { options } = call;
  parts.optionNames.check(WRITE_KINDS[call.method], options);
  const planned = objects.map((object) => planWrite(parts, call, object));
  const onSettled = counter(planned.length, guarded(options.onProgress, parts.onError));
  const effects = sideEffectsOf(parts, options.invalidates);
  return parts.lifetime.run((cancellation) => {
    const running = { ...call, effects, cancellation, onSettled };
    const runAll: RunWrites = (writes) => runWrites(parts, running, writes);
    return parts.wrapWrites?.(running, planned, runAll) ?? runAll(planned);
  }, options.signal);
}
