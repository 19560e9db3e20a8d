// Sends writes, in order for each object, and has their outcomes recorded.

import type { Send } from "../http/mod.ts";
import type { RunningCall, WriteContext } from "./context.ts";
import { retarget } from "./plan.ts";
import type { PlannedWrite } from "./planned_write.ts";
import { beginWrites, mayHaveHappened, recordWrites } from "./record.ts";
import type { Answer } from "./writes.ts";

/** Runs the writes of one call, and gives each one's outcome. */
export async function runWrites(
  context: WriteContext,
  call: RunningCall,
  writes: PlannedWrite[],
): Promise<PromiseSettledResult<unknown>[]> {
  const { previews } = context;
  const names = writes.flatMap(queueKeysOf);
  if (writes.length > 1 && new Set(names).size < names.length) {
    // One object comes twice, so each write takes its own place in the queue.
    return (await Promise.all(writes.map((write) => runWrites(context, call, [write])))).flat();
  }
  const ticket = context.writeQueue.join(names);
  const start = context.cache.checkpoint();
  const { send, isSameUser } = senderFor(context, call, writes);
  const endActivity = beginWrites(context, writes);
  for (const { draft } of writes) if (draft) context.rowKeys.assignRowKey(draft);
  previews.show(writes);
  try {
    await call.cancellation.race(ticket.turn);
    for (const write of writes) retarget(context, call, write);
    const sending = context.writes.send(writes, send, call.options, context);
    const answers = await Promise.allSettled(writes.map(async (write, at): Promise<Answer> => {
      const { status = 0, body } = await sending[at]?.finally(call.onSettled) ?? {};
      return { status, body: previews.confirm(write, body) };
    }));
    const isTrusted = isSameUser();
    const finished = writes.map((write, at) => ({
      write,
      outcome: isTrusted ? answers[at] : undefined,
    }));
    recordWrites(context, finished, start, call.effects, "write");
    const written = finished.filter(mayHaveHappened).map(({ write }) => write);
    if (written.length) context.onWrites?.({ writes: written, ...call.effects });
    return answers.map((answer, at) =>
      answer.status === "rejected"
        ? answer
        : { ...answer, value: call.method === "DELETE" ? writes[at]?.object : answer.value.body }
    );
  } finally {
    endActivity();
    ticket.leave();
    previews.hide(writes);
  }
}

/** Sends as whoever is logged in now, and tells whether they still are. */
function senderFor(
  context: WriteContext,
  { options: { headers, timeout }, cancellation }: RunningCall,
  writes: PlannedWrite[],
): { send: Send; isSameUser(): boolean } {
  const authors = new Map(writes.map(({ url }) => [url, context.authorAt(url)]));
  const [firstAuthor] = authors.values();
  const checks: (() => boolean)[] = [];
  return {
    async send(request) {
      const author = authors.get(request.url) ?? firstAuthor;
      const reply = await context.send(
        { cause: "write", ...request, headers, timeout },
        cancellation,
        author,
      );
      checks.push(reply.isSameUser);
      return reply;
    },
    isSameUser: () => checks.every((check) => check()),
  };
}

/** The queues that a write waits in. One that takes a new key must not overtake others to that key. */
export function queueKeysOf({ folder, key, alias, newKey }: PlannedWrite): string[] {
  return [key, alias, newKey].filter((name) => name !== undefined).map((name) =>
    `${folder} ${name}`
  );
}
