import { guarded, RowSet } from "../base/mod.ts";
import { abortError, type Send } from "../http/mod.ts";
import { Iteration, NO_WRITES } from "../paging/mod.ts";
import type { Address } from "../url/mod.ts";
import type { ReadContext } from "./context.ts";
import type { ReadOptions } from "./reader.ts";

/** Yields every row of a list, past the cache, for as long as the user stays. */
export async function* iterate(
  context: ReadContext,
  { url, path: folder }: Address,
  options?: ReadOptions,
): AsyncGenerator<unknown> {
  const { keys } = context.cache;
  const call = context.lifetime.child(options?.signal);
  context.lifetime.count(call);
  let isSameUser: (() => boolean) | undefined;
  const send: Send = async ({ url }) => {
    const reply = await context.send({ url, timeout: options?.timeout }, call);
    isSameUser ??= reply.isSameUser;
    return reply;
  };
  try {
    const iteration = new Iteration(context.pages, send, {
      url,
      newRows: () => new RowSet(keys, folder),
      identityOf: (row, key) => keys.idAliasOf?.(row, key, folder) ?? key,
      counter: context.activeWrites?.count(folder, call) ?? NO_WRITES,
      onProgress: guarded(options?.onProgress, context.onError),
    });
    for await (const rows of iteration.batches()) {
      for (const row of rows) {
        call.throwIfCancelled();
        if (!isSameUser?.()) throw abortError("The user has changed");
        yield row;
      }
    }
  } finally {
    call.cancel();
  }
}
