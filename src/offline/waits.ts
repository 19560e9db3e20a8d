import { badArgument, BoundedMap, isRow, type Row, unproxied } from "../base/mod.ts";
import type { Rows } from "../source/plugin_rows.ts";
import type { UserContext } from "./context.ts";
import { type Entry, nameOfRow } from "./entry.ts";
import type { OutboxState } from "./outbox_state.ts";
import type { PendingRows } from "./pending_rows.ts";
import { errorOf } from "./queued_write.ts";
import { tempIdsIn, withRealIds } from "./temp_ids.ts";

const MAX_OUTCOMES = 10_000;

/** Lets callers wait for the queued writes to a row. */
export class Waits {
  /** The `conflict` events that are not decided yet, by the id of their write. */
  readonly decisions: Map<string, Promise<unknown>> = new Map();
  /** How the last write to each row has ended: with the server's row, or with `null` discarded. */
  readonly outcomes: Map<string, Row | null | undefined> = new BoundedMap(MAX_OUTCOMES);
  readonly #context: UserContext;
  readonly #state: OutboxState;
  readonly #rows: Rows;
  readonly #pending: PendingRows;
  readonly #waiters = new Map<string, (() => void)[]>();

  constructor(context: UserContext, state: OutboxState, rows: Rows, pending: PendingRows) {
    this.#context = context;
    this.#state = state;
    this.#rows = rows;
    this.#pending = pending;
  }

  /** The writes to a row have changed. */
  wake(name: string): void {
    for (const resolve of this.#waiters.get(name) ?? []) resolve();
    this.#waiters.delete(name);
  }

  /** Resolves when some entries have left the outbox. Rejects if `run` does not get them out. */
  async sent(ids: string[], run: Promise<unknown>): Promise<void> {
    let isOver = false;
    const end = run.then(() => isOver = true);
    for (const id of ids) {
      for (let entry; (entry = this.#state.entries.get(id));) {
        if (isOver || this.#state.isStuck(entry)) {
          const { url } = entry.target;
          const message = `Cannot write yet: a queued write to ${url} has to be saved first`;
          throw new this.#context.host.Error(message, { url });
        }
        await Promise.race([end, this.#nextChangeOf(entry.row)]);
      }
    }
  }

  async saved(given: object): Promise<Row> {
    if (!isRow(given)) throw badArgument("row", given, "an object");
    const row = unproxied(given);
    let name = this.#nameOf(row);
    let wasPending = !!this.#pending.nameOf(row) || tempIdsIn(`${row.id}`).length > 0;
    while (this.#state.find(name).length) {
      const held = this.#state.find(name).find(({ id, hold }) => hold && !this.decisions.has(id));
      if (held) throw this.#errorOf(held);
      await this.#nextChangeOf(name);
      name = withRealIds(name, this.#state.ids);
      wasPending = true;
      if (this.outcomes.get(name) === null) break;
    }
    if (!wasPending) return row;
    const outcome = this.outcomes.get(name);
    // A reply may have had no body.
    if (outcome) return Object.keys(outcome).length ? outcome : row;
    if (outcome === null || tempIdsIn(name).length) {
      throw new Error("Cannot save the row: its write is discarded");
    }
    // It was saved by a page that is gone.
    const folder = name.split(" ")[0]!;
    const key = this.#state.ids.get(`${row.id}`)?.key ?? this.#rows.keyOf(row, folder) ?? "";
    const url = this.#rows.urlOf(folder, key);
    return (await this.#context.sender.send({ url, cause: "outbox" })).body as Row;
  }

  #errorOf({ hold }: Entry): Error {
    return errorOf(hold, this.#context.host.Error) ??
      new Error(`Cannot save the row: its write is held as ${hold?.reason}`);
  }

  #nameOf(row: Row): string {
    const { entries, ids } = this.#state;
    const nameIn = (folder: string): string => nameOfRow(folder, this.#rows.idOf(row, folder));
    // For a copy, only a write to a row of its id shows the folder.
    const findFolder = (): string | undefined =>
      ids.get(`${row.id}`)?.folder ?? this.#rows.folderOf(row) ??
        [...entries.values()].find((it) => it.row === nameIn(it.target.folder))?.target.folder;
    return this.#pending.nameOf(row) ?? withRealIds(nameIn(findFolder() ?? ""), ids);
  }

  #nextChangeOf(name: string): Promise<void> {
    const waiters = this.#waiters.get(name) ?? [];
    this.#waiters.set(name, waiters);
    return this.#context.scope.race(new Promise((resolve) => waiters.push(resolve)));
  }
}
