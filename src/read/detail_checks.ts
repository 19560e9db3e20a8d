// Requests one detail in a folder, to learn whether the rows of its lists are whole objects.

import type { Query } from "../cache/mod.ts";
import { type Cancellation, isFrameworkSignal, isRefusal, statusOf } from "../http/mod.ts";
import type { ReadContext } from "./context.ts";
import { startLoad } from "./loads.ts";

/** Refusals that say nothing of a route. */
const TRANSIENT = [401, 408, 429];

/** Whether a read has to wait for a check. A source that is not active answers from its cache. */
export function waitsForCheck({ schemas, transport }: ReadContext, query: Query): boolean {
  return schemas.needsCheck(query) && transport.gate.isOpen;
}

/** Checks a query's folder, or joins the check that is under way. A failed request is no error. */
export async function runCheck(
  context: ReadContext,
  query: Query,
  call: Cancellation,
  timeout?: number,
): Promise<void> {
  const { checks } = context;
  const name = `${query.spec.folder} ${query.spec.shape} ${timeout}`;
  let check = checks.get(name);
  if (!check) {
    checks.set(name, check = startLoad(context, query, "check", timeout));
    check.task.cancellation.onCancel(() => checks.delete(name));
  }
  const done = check.task.join(call);
  context.cache.flush();
  try {
    await done;
  } catch (error) {
    call.throwIfCancelled();
    const isLasting = isRefusal(error) && !TRANSIENT.includes(statusOf(error));
    context.schemas.noteFailedCheck(check.query.spec, isLasting);
    if (isFrameworkSignal(error)) throw error;
  }
}
