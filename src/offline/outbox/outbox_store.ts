import { asRow, isRow, Listeners, type Row, SerialQueue } from "../../base/mod.ts";
import type { Endings, StepMessage } from "../messages.ts";
import type { StoredValues } from "../options.ts";
import { prefixOf } from "../storage/keys.ts";
import { hasPassword, jsonWithoutPasswords } from "../storage/passwords.ts";
import { randomId } from "../storage/random_id.ts";
import { deletionsOf } from "../storage/store.ts";
import type { StoredResults } from "../stored_cache/results.ts";
import type { UserContext } from "../user_context.ts";
import type { Entry } from "./entry.ts";
import { OutboxState } from "./outbox_state.ts";
import { plannedOf } from "./planned.ts";
import { enqueue, type Step } from "./transitions.ts";

/** How many resolved temporary ids outlast an empty outbox. */
const MAX_IDS = 10_000;
/** Room that is given up when the store is full, so that the outbox can still be sent. */
const RESERVE = 4000;
const PARSED_KINDS = ["id", "ordered", "write"];

/** An entry that has come, changed or gone. */
export interface EntryChange {
  old?: Entry;
  entry?: Entry;
  /** Of one that has gone: the server's row, `null` if it was discarded, or else unknown. */
  outcome?: Row | null;
  /** Of an action that has gone, if that is known. */
  reply?: unknown;
}

/** What an outbox needs of the stored cache beside it. */
export interface CacheSide {
  results: Pick<StoredResults, "entriesOf" | "noteOthers" | "noteStored">;
  /** Deletes the stored caches. */
  makeRoom(): Promise<unknown>;
}

/**
 * Keeps an `OutboxState` in step with the store. Each step also replaces a revision, and only if
 * that is the one this tab has seen. So the steps of all tabs have one order, with no lock.
 */
export class OutboxStore {
  readonly state: OutboxState = new OutboxState();
  /** The store has been read once. */
  isLoaded = false;
  /** A step has been taken in, from any tab. */
  readonly changed: Listeners<[changes: EntryChange[], isOwn: boolean]> = new Listeners();
  readonly #context: UserContext;
  /** Also the key of the revision. */
  readonly #prefix: string;
  readonly #cache: CacheSide;
  readonly #queue = new SerialQueue();
  /** What the store has under the prefix. */
  readonly #texts = new Map<string, string>();

  constructor(context: UserContext, cache: CacheSide) {
    this.#context = context;
    this.#cache = cache;
    this.#prefix = prefixOf(context.baseURL, "outbox", context.user);
  }

  readFile(id: string): string | undefined {
    return this.#texts.get(`${this.#prefix}file ${id}`);
  }

  /** Reads the store now, but takes that in, or fails, only once `ready` resolves. */
  load(ready: Promise<unknown>): Promise<void> {
    return this.#queue.run(async () => {
      this.#replaceAll(await this.#context.store.read(this.#prefix).finally(() => ready));
    });
  }

  /** Catches up with the store. */
  refresh(): Promise<void> {
    return this.#queue.run(async () => {
      if (!this.#texts.size) return await this.#reload();
      const isCurrent = await this.#context.store.write(new Map(), new Map([this.#revision()]));
      if (!isCurrent) await this.#reload();
    });
  }

  /** Settles after the steps that have been asked for. */
  afterSteps<Value>(task: () => Value): Promise<Value> {
    return this.#queue.run(task);
  }

  /** Stores a step, and says whether there was one. `makeStep` runs again if the state was old. */
  update(
    makeStep: (state: OutboxState) => Step | undefined,
    files?: Map<string, string>,
    emptied?: OutboxStore,
  ): Promise<boolean> {
    return this.#queue.run(async () => {
      for (;;) {
        if (emptied) await emptied.refresh();
        const step = makeStep(this.state);
        if (!step) return false;
        const changes = this.#changesOf(step, files);
        const message = { prefix: this.#prefix, from: this.#texts.get(this.#prefix), changes };
        const results = this.#resultsOf(step);
        const isStored = await this.#commit(changes, results, step, emptied);
        if (isStored) {
          const { outcomes, replies } = step;
          this.#context.post({ type: "step", ...message, outcomes, replies });
          this.#take(changes, true, step);
          this.#cache.results.noteStored(results.keys());
          return true;
        }
        await this.#reload();
        // It may have been the login that has changed.
        if (results.size || !this.state.entries.size) await this.#context.login.check();
      }
    });
  }

  /** Moves all the writes of another outbox to the end of this one. */
  takeOver(other: OutboxStore): Promise<unknown> {
    const files = new Map<string, string>();
    return this.update(
      (state) => {
        const entries = [...other.state.entries.values()];
        for (const id of entries.flatMap((it) => it.files ?? [])) {
          files.set(id, other.readFile(id)!);
        }
        return entries[0] && { ...enqueue(state, entries), ids: other.state.ids };
      },
      files,
      other,
    );
  }

  /** Takes in another tab's step. */
  receive({ prefix, from, changes, ...endings }: StepMessage): Promise<void> {
    return this.#queue.run(() => {
      const revision = this.#texts.get(prefix);
      if (prefix !== this.#prefix || revision === changes.get(prefix)) return;
      // With no revision to go by, it may be of another store.
      if (!revision || revision !== from) return this.#reload(endings);
      this.#take(changes, false, endings);
    });
  }

  /** Takes in that the store is emptied on purpose: by `empty`, or by another tab. */
  forget(empty?: () => Promise<unknown>): Promise<void> {
    return this.#queue.run(async () => {
      await empty?.();
      const outcomes = new Map([...this.state.entries.keys()].map((id) => [id, null]));
      await this.#reload({ outcomes }, false);
    });
  }

  #changesOf(
    { entries, ids = new Map() }: Step,
    files = new Map(),
  ): Map<string, string | undefined> {
    const changes = new Map<string, string | undefined>();
    const set = (kind: string, id: string, text?: string): unknown =>
      changes.set(`${this.#prefix}${kind} ${id}`, text);
    // In an order that is safe for a store which a crash can stop halfway.
    for (const [id, text] of files) set("file", id, text);
    for (const [id, real] of ids) set("id", id, JSON.stringify({ ...real, time: Date.now() }));
    for (const [id, entry] of entries) if (entry) set(kindOf(entry), id, jsonOf(entry));
    for (const [id] of [...entries].filter(([, entry]) => !entry)) {
      const old = this.state.entries.get(id);
      set(kindOf(old), id);
      for (const file of old?.files ?? []) set("file", file);
    }
    for (const id of this.state.entries.size ? [] : [...this.state.ids.keys()].slice(0, -MAX_IDS)) {
      set("id", id);
    }
    // Its first half stays, and shows whether the store has been cleared since.
    return changes.set(
      this.#prefix,
      (lineageOf(this.#texts.get(this.#prefix)) ?? randomId()) + randomId(),
    );
  }

  /** What keeps the replies of a step until the stored cache has them. */
  #resultsOf({ outcomes = new Map() }: Step): StoredValues {
    return new Map([...outcomes].flatMap(([id, reply]) => {
      const entry = this.state.entries.get(id);
      if (!entry || !reply) return [];
      return this.#cache.results.entriesOf({
        id,
        order: entry.order,
        write: plannedOf(entry),
        reply,
      });
    }));
  }

  /** If the store fails, as a full one does, deletes the stored caches and tries again with no results. */
  async #commit(
    changes: StoredValues,
    results: StoredValues,
    { entries }: Step,
    emptied?: OutboxStore,
  ): Promise<boolean> {
    const { baseURL, login, store } = this.#context;
    const reserve = [`${prefixOf(baseURL, "cache")}reserve`, " ".repeat(RESERVE)] as const;
    const removal = emptied && emptied.#changesOf({
      entries: new Map([...emptied.state.entries.keys()].map((id) => [id, undefined])),
    });
    const revisions = [this.#revision(), ...emptied ? [emptied.#revision()] : []];
    const write = (extras: StoredValues = new Map()): Promise<boolean> =>
      store.write(
        new Map([...extras, ...changes, ...removal ?? []]),
        new Map([...revisions, ...extras.size && login.isOpen ? login.guard : []]),
      );
    try {
      return await write(this.state.entries.size ? results : new Map([reserve, ...login.entries]));
    } catch (error) {
      if (asRow(error).name === "TimeoutError") throw error;
      await this.#cache.makeRoom();
      // A new write must not take the room that the others need.
      const adds = [...entries].some(([id, it]) => it && !this.state.entries.has(id));
      if (adds) await store.write(new Map([reserve]));
      return await write();
    }
  }

  #revision(): [key: string, value: string | undefined] {
    return [this.#prefix, this.#texts.get(this.#prefix)];
  }

  async #reload(endings?: Endings, mayRepair = true): Promise<void> {
    const { login, report, store } = this.#context;
    const present = await store.read(this.#prefix);
    const revision = present.get(this.#prefix);
    const isCleared = lineageOf(revision) !== lineageOf(this.#texts.get(this.#prefix));
    const lost = [...this.#texts].filter(([key]) => !present.has(key));
    if (mayRepair && isCleared && lost.length && this.state.entries.size) {
      report(new Error("The offline store was cleared, and the outbox is stored again"));
      // The revision changes, unless it is among what was lost.
      if (revision) lost.push([this.#prefix, lineageOf(revision) + randomId()]);
      const repairs = new Map([...login.entries, ...lost]);
      const isRepaired = await store.write(repairs, new Map([[this.#prefix, revision]]));
      if (!isRepaired) return this.#reload();
      for (const entry of lost) present.set(...entry);
    }
    this.#replaceAll(present, endings);
  }

  #replaceAll(present: Map<string, string>, endings?: Endings): void {
    const changes = deletionsOf([...this.#texts.keys()].filter((key) => !present.has(key)));
    for (const [key, text] of present) if (text !== this.#texts.get(key)) changes.set(key, text);
    this.#take(changes, false, endings);
    this.isLoaded = true;
  }

  #take(changes: StoredValues, isOwn: boolean, { outcomes, replies }: Endings = {}): void {
    const { state } = this;
    const parsed: { kind: string; id: string; value?: Row }[] = [];
    for (const [key, text] of changes) {
      const [kind = "", id = ""] = key.slice(this.#prefix.length).split(" ");
      if (text === undefined) this.#texts.delete(key);
      else this.#texts.set(key, text);
      try {
        if (PARSED_KINDS.includes(kind)) parsed.push({ kind, id, value: parse(kind, text) });
      } catch (cause) {
        // It stays in the store, where someone may yet recover what was typed.
        this.#context.report(new Error(`Cannot read the queued write ${key}`, { cause }));
      }
    }
    const placeOf = ({ id, value }: { id: string; value?: Row }): number =>
      Number(value?.order ?? value?.time ?? state.entries.get(id)?.order ?? 0);
    const changed: EntryChange[] = [];
    for (const { kind, id, value } of parsed.sort((a, b) => placeOf(a) - placeOf(b))) {
      if (kind !== "id") {
        const [old, entry] = [state.entries.get(id), value as Entry | undefined];
        if (old ?? entry) {
          changed.push({ old, entry, outcome: outcomes?.get(id), reply: replies?.get(id) });
        }
        state.set(id, entry);
      } else if (value) state.ids.set(id, value as never);
      else state.ids.delete(id);
    }
    if (parsed.length) this.changed.emit(changed, isOwn);
    // The tab that has confirmed them may close, and they must not outlast what this one stores next.
    const ended = changed.flatMap(({ old, entry }) => old && !entry && !isOwn ? [old.id] : []);
    this.#cache.results.noteOthers(ended);
  }
}

/** A tab of a release that knows no actions or scopes leaves the second kind alone. */
function kindOf(entry: Entry | undefined): string {
  return entry?.isOrdered ? "ordered" : "write";
}

/** A password that the server has shown is left out. One that is to be sent has to stay. */
function jsonOf(entry: Entry): string {
  const text = JSON.stringify(entry);
  if (!hasPassword(text)) return text;
  const { fields, refusedFields } = entry;
  return JSON.stringify({ ...JSON.parse(jsonWithoutPasswords(entry)), fields, refusedFields });
}

function lineageOf(revision: string | undefined): string | undefined {
  return revision?.slice(0, 20);
}

function parse(kind: string, text: string | undefined): Row | undefined {
  if (text === undefined) return;
  const value = JSON.parse(text);
  const parts = kind === "id"
    ? [value]
    : [value.target, value.fields, value.options, value.effects];
  if (!parts.every(isRow)) throw new TypeError("it is damaged");
  return value;
}
