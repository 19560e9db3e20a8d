import { badArgument } from "../base/arguments.ts";
import type { Key } from "../base/key.ts";
import { isRow, mapValues, type Row } from "../base/values.ts";
import type { Cache } from "../cache/cache.ts";
import type { Edit } from "../cache/change_log.ts";
import type { HookName } from "../cache/spec.ts";
import { encodeBody } from "../http/body.ts";
import type { Address, URLs } from "../url/urls.ts";
import type { Write, Writes } from "./writes.ts";

const HOOKS: Record<Write["method"], HookName> = {
  POST: "afterInsert",
  PUT: "afterUpdate",
  PATCH: "afterUpdate",
  DELETE: "afterDelete",
};

/** Where a write goes, and where its object is in the cache. An insert has no key yet. */
interface Target {
  place: Address;
  folder: string;
  key?: Key;
}

/** A write that is ready to go. */
export interface Job extends Write, Target {
  hook: HookName;
  /** Set if the write is optimistic. */
  edit?: Edit;
}

/** Works out what to send for an object, and where. */
export class Planner {
  readonly #cache: Cache;
  readonly #urls: URLs;
  readonly #writes: Writes;

  constructor(cache: Cache, urls: URLs, writes: Writes) {
    this.#cache = cache;
    this.#urls = urls;
    this.#writes = writes;
  }

  /** Throws if the object's place cannot be told. */
  plan(
    method: Write["method"],
    within: Address | undefined,
    given: unknown,
    optimistic?: boolean,
  ): Job {
    if (!isRow(given)) throw badArgument("object", given, "an object");
    const isForm = given instanceof FormData;
    const object: Row = isForm ? Object.fromEntries(given) : { ...given };
    const { place, folder, key }: Target = method === "POST" && within
      ? { place: within, folder: within.path }
      : this.#locate(object, within);
    const job: Job = { method, url: place.url, object, hook: HOOKS[method], place, folder, key };
    if (method !== "DELETE") {
      const copies = this.#cache.index.holders(job.folder, job.key)
        .map((query) => query.rows.get(job.key));
      job.body = encodeBody(isForm ? given : this.#writes.writable?.(object, copies) ?? given);
    }
    if (optimistic && job.key !== undefined && !isForm) job.edit = this.#editOf(job);
    return job;
  }

  #locate(object: Row, within: Address | undefined): Target {
    const { keys } = this.#cache;
    const key = within && keys.keyOf(object, within.path);
    if (within && key !== undefined) {
      const place = this.#urls.member(within, key);
      return { place, folder: place.parent, key };
    }
    const link = this.#writes.linkOf(object);
    if (typeof link !== "string") {
      throw badArgument(
        "object",
        object,
        within ? "a key that is exact" : "its own URL, or a folder",
      );
    }
    const place = this.#urls.address(link);
    return { place, folder: place.parent, key: keys.keyOf(object, place.parent) ?? place.key };
  }

  #editOf({ body }: Job): Edit {
    // A write with no body is a delete.
    if (typeof body !== "string") return () => undefined;
    const patch = JSON.parse(body);
    return (row) =>
      mapValues(
        row as Row,
        (old, name) =>
          Object.hasOwn(patch, name)
            ? this.#writes.preview?.(old, patch[name]) ?? patch[name]
            : old,
      );
  }
}
