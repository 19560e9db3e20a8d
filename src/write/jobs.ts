import { badArgument } from "../base/arguments.ts";
import type { Key } from "../base/key.ts";
import { isPlain, isRow, mapValues, type Row } from "../base/values.ts";
import type { Cache } from "../cache/cache.ts";
import type { Preview } from "../cache/change_log.ts";
import type { HookName } from "../cache/spec.ts";
import { encodeBody, fieldsOfForm } from "../http/encode.ts";
import type { Params } from "../url/params.ts";
import type { Address } from "../url/urls.ts";
import type { Addressing, Target } from "./addressing.ts";
import type { Writable, Write, Writes } from "./writes.ts";

const HOOKS: Record<Write["method"], HookName> = {
  POST: "afterInsert",
  PUT: "afterUpdate",
  PATCH: "afterUpdate",
  DELETE: "afterDelete",
};

/** What the writes of one call have in common. */
export interface WriteOrder {
  method: Write["method"];
  /** The folder that the call names. */
  within?: Address;
  /** The exact URL that the call names. */
  url?: Address;
  params?: Params;
  optimistic?: boolean;
}

/** A write that is ready to go. */
export interface Job extends Write, Pick<Writable, "findEdits"> {
  readonly order: WriteOrder;
  readonly hook: HookName;
  target: Target;
  /** Finds its object even if the key changes. */
  readonly alias: Key | undefined;
  /** A key other than its id that it asks for, such as a new slug. */
  newKey?: Key;
  /** The fields of its body. */
  sent?: Row;
  /** Set if the write is optimistic. */
  edit?: Preview;
  /** Set if it is an optimistic insert: the row to show. */
  draft?: Row;
}

/** Works out what to send for an object, and where. */
export class Planner {
  readonly #cache: Cache;
  readonly #addressing: Addressing;
  readonly #writes: Writes;

  constructor(cache: Cache, addressing: Addressing, writes: Writes) {
    this.#cache = cache;
    this.#addressing = addressing;
    this.#writes = writes;
  }

  /** Throws if the object cannot be sent, or its place cannot be told. */
  plan(order: WriteOrder, given: unknown): Job {
    if (!isRow(given)) throw badArgument("object", given, "an object");
    const { method, optimistic } = order;
    const form = fieldsOfForm(given);
    const object = form ?? (ArrayBuffer.isView(given) ? {} : { ...given });
    const target = this.#targetOf(order, object);
    const alias = method === "POST"
      ? undefined
      : this.#cache.keys.idAliasOf(object, target.key, target.folder);
    const job: Job = {
      method,
      url: target.place.url,
      object,
      order,
      hook: HOOKS[method],
      target,
      alias,
    };
    if (method !== "DELETE") {
      const hasFields = !form && (isPlain(given) || Object.keys(object).length > 0);
      const writable = hasFields
        ? this.#writes.writable?.(given, this.#copiesOf(target))
        : undefined;
      job.findEdits = writable?.findEdits;
      this.setBody(job, writable?.fields ?? given);
      job.newKey = this.#newKeyOf(object, target);
    }
    const canShow = target.key !== undefined && typeof job.body !== "object" && !job.findEdits;
    if (optimistic && canShow) job.edit = this.#editOf(job.sent);
    if (optimistic && method === "POST" && job.sent && !form) {
      job.draft = this.#draftOf(job.sent, target.folder);
    }
    return job;
  }

  setBody(job: Job, value: unknown): void {
    job.body = encodeBody(value);
    job.sent = typeof job.body === "string" ? JSON.parse(job.body) : fieldsOfForm(value);
  }

  /** Aims a write again when its turn comes, as one before it may have changed the key. */
  aim(job: Job): void {
    const { object, order, target: { folder, key } } = job;
    if (job.alias === undefined || key === undefined) return;
    if (this.#addressing.knows(object, folder)) {
      job.target = this.#targetOf(order, object);
      job.url = job.target.place.url;
    } else if (!order.url) {
      // The object may have been deleted meanwhile, and its key given to another.
      this.#addressing.refuseTakenKey(object, folder, key);
    }
  }

  #targetOf({ method, within, url, params }: WriteOrder, object: Row): Target {
    const target = method === "POST" && within
      ? { place: within, folder: within.path }
      : this.#addressing.locate(method, object, within, url);
    return params ? this.#addressing.withParams(target, params) : target;
  }

  #newKeyOf(object: Row, { folder, key }: Target): Key | undefined {
    const { keys } = this.#cache;
    const asked = keys.keyOf(object, folder);
    return asked === key || asked === keys.idOf(object, folder) ? undefined : asked;
  }

  /** The cached copies of a write's object, unless it makes a new one or goes over another. */
  #copiesOf({ place, folder, key, isUnsure }: Target): unknown[] | undefined {
    if (key === undefined || isUnsure && typeof place.key === "number") return;
    return this.#cache.index.holders(folder, key)
      .sort((a, b) => b.seenTick - a.seenTick)
      .map(({ single, rows }) => single ? rows.items[0] : rows.get(key));
  }

  /** The fields of a new object, in the form that the folder's rows have them. */
  #draftOf(sent: Row, folder: string): Row {
    const [model] = [...this.#cache.index.lists(folder)].flatMap(({ rows }) =>
      rows.items.slice(0, 1)
    );
    return mapValues(sent, (value, name) => {
      const field = (model as Row | undefined)?.[name];
      // Only the form of another row's field, and none of its text.
      const blank = isRow(field) ? mapValues(field, () => "") : undefined;
      return this.#writes.preview?.(blank, value) ?? value;
    });
  }

  /** A write that sends no fields is a delete. */
  #editOf(sent: Row | undefined): Preview {
    const writes = this.#writes;
    return (row) => {
      if (!sent) return;
      const shown = mapValues(
        row as Row,
        (old, name) =>
          Object.hasOwn(sent, name) ? writes.preview?.(old, sent[name]) ?? sent[name] : old,
      );
      writes.remember?.(shown);
      return shown;
    };
  }
}
