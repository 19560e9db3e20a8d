// Leads a source's writes into the outbox, or past it in the right order.
import { isRow, KeyedQueue, type Row } from "../base/mod.ts";
import { abortError, type Body, ignore, isBlob, isWrite, type Request } from "../http/mod.ts";
import type { PluginHost } from "../source/plugin_host.ts";
import { serveLocalRows } from "../source/plugin_local_rows.ts";
import { rowsOf, type RunWrites, wrapWrites } from "../source/plugin_rows.ts";
import type { PlannedWrite, RunningCall } from "../write/mod.ts";
import { bodyOf, unpack } from "./bodies.ts";
import type { OfflineContext } from "./context.ts";
import { editsOf, type RealId } from "./entry.ts";
import { entryOf, rowNameOf, withBase, withEdits } from "./new_entries.ts";
import type { Outbox } from "./outbox.ts";
import { merged } from "./row_history.ts";
import { tempIdsIn, withRealIds } from "./temp_ids.ts";
import type { UserData } from "./user_data.ts";
import { UNNAMED, type Users } from "./users.ts";

/** Gives the queue in which the calls that are on their way into the outbox wait. */
export function routeWrites({ host, options }: OfflineContext, users: Users<UserData>): KeyedQueue {
  const rows = rowsOf(host);
  const calls = new KeyedQueue();
  /** How many calls are on their way into the outbox, and their edits by row. */
  let queueing = 0;
  const unstored = new Map<string, Row>();

  /** The outbox of whoever is the user at this moment. */
  async function presentOutbox(): Promise<Outbox> {
    const { changes } = users;
    if (!users.data || typeof options.user === "function") {
      await users.check();
      if (changes !== users.changes) throw abortError("Cannot queue a write: the user has changed");
    }
    const { data } = users;
    if (!data) throw new TypeError(`Cannot queue a write: ${users.error?.message ?? UNNAMED}`);
    await data.restored;
    return data.outbox;
  }

  async function queue(call: RunningCall, writes: PlannedWrite[]): ReturnType<RunWrites> {
    const entries = writes.map((write) => {
      let entry = entryOf(rows, call, write);
      // At once, since the cache may change before the store has answered.
      const sight = users.data?.outbox.sightOf(entry) ??
        { confirmed: merged(rows.copiesOf(entry.target)) };
      const earlier = unstored.get(entry.row) ?? {};
      entry = withBase(entry, sight);
      if (entry.method === "PUT" && !rows.sendsEditsOnly) entry = withEdits(entry, sight, earlier);
      unstored.set(entry.row, { ...earlier, ...editsOf(entry) });
      return entry;
    });
    const turns = writes.map((write) => rows.turnOf(write));
    const since = rows.tick();
    const opening = presentOutbox();
    opening.catch(ignore);
    queueing++;
    try {
      const pending = await calls.run(async () => {
        const outbox = await call.cancellation.race(opening);
        entries.forEach(({ id }, at) => outbox.runner.turns.set(id, turns[at]!));
        return outbox.add(entries, since);
      });
      return pending.map((value) => (call.onSettled(), { status: "fulfilled", value }));
    } finally {
      if (!--queueing) unstored.clear();
    }
  }

  async function passBy(
    outbox: Outbox,
    writes: PlannedWrite[],
    run: RunWrites,
  ): ReturnType<RunWrites> {
    const { state } = outbox.store;
    const nameOf = (write: PlannedWrite): string => rowNameOf(rows, write, write.object);
    for (const write of writes) {
      useRealId(write, state.ids);
      write.folder = withRealIds(write.folder, state.ids);
    }
    const earlier = (): string[] =>
      writes.flatMap((write) => state.find(nameOf(write)).map(({ id }) => id));
    const gate = queueing || earlier().length
      ? calls.run(earlier).then(async (ids) => {
        if (ids.length) await outbox.sendNow(ids);
        for (const write of writes) useRealId(write, state.ids);
      })
      : undefined;
    gate?.catch(ignore);
    const outcomes = await run(gate);
    for (const [at, outcome] of outcomes.entries()) {
      const write = writes[at]!;
      const isSaved = outcome.status === "fulfilled" && write.hook === "afterUpdate";
      if (isSaved && isRow(outcome.value)) {
        outbox.noteReply(nameOf(write), write.sent ?? {}, outcome.value);
      }
    }
    return outcomes;
  }

  wrapWrites(host, (call, writes, run) => {
    if (call.options.queue) return queue(call, writes);
    return users.data ? passBy(users.data.outbox, writes, run) : run();
  });
  keepTempIdsLocal(host, () => users.data?.outbox);
  return calls;
}

function useRealId(write: PlannedWrite, ids: Map<string, RealId>): void {
  const real = ids.get(`${write.key}`);
  if (!real) return;
  const [url, object] = withRealIds([write.url, write.object] as const, ids);
  Object.assign(write, { url, object, key: real.key });
}

function keepTempIdsLocal(host: PluginHost, current: () => Outbox | undefined): void {
  serveLocalRows(host, {
    keyIn: (text) => tempIdsIn(text)[0],
    find(tempId): Row | RealId["key"] | undefined {
      const outbox = current();
      if (outbox?.store.state.entries.has(tempId)) outbox.pending.queried.add(tempId);
      return outbox?.store.state.ids.get(tempId)?.key ?? outbox?.pending.draftOf(tempId);
    },
    translate(request): Request | undefined | Promise<Request | undefined> {
      const { url, body } = request;
      const tempIds = tempIdsIn([
        url,
        typeof body === "object" && !isBlob(body) ? unpack(body) : body,
      ]);
      if (!tempIds.length) return request;
      const outbox = current();
      if (!outbox) return;
      const { ids, entries } = outbox.store.state;
      const translated = (): Request | undefined =>
        tempIds.every((id) => ids.has(id))
          ? { ...request, url: withRealIds(url, ids), body: body && bodyWithRealIds(body, ids) }
          : undefined;
      const waiting = tempIds.filter((id) => entries.has(id));
      if (isWrite(request) && waiting.length) return outbox.sendNow(waiting).then(translated);
      for (const id of waiting) outbox.pending.queried.add(id);
      return translated();
    },
  });
}

function bodyWithRealIds(body: Body, ids: Map<string, RealId>): Body {
  if (isBlob(body)) return body;
  if (typeof body === "object") {
    const { fields, encoding } = unpack(body);
    return bodyOf(withRealIds(fields, ids), encoding);
  }
  try {
    return JSON.stringify(withRealIds(JSON.parse(body), ids));
  } catch {
    return `${withRealIds(body, ids)}`;
  }
}
