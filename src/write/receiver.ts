import { badArgument, checkArray, shorten } from "../base/arguments.ts";
import { toKey } from "../base/key.ts";
import { isRow, type Row } from "../base/values.ts";
import type { Keys } from "../cache/keys.ts";
import type { HookName } from "../cache/spec.ts";
import { toJSON } from "../http/encode.ts";
import type { Edits } from "../paging/edits.ts";
import type { Address, URLs } from "../url/urls.ts";
import type { Addressing } from "./addressing.ts";
import { editOf, type Finished, reachOf, type Recorder } from "./record.ts";

/** Changes that were made elsewhere. */
export interface ReceivedChanges {
  /** New objects. */
  inserted?: readonly object[];
  /** Objects as they are now, or their key and the fields that changed. */
  updated?: readonly object[];
  /** Objects, or their keys. */
  deleted?: readonly (object | string | number)[];
}

const HOOKS = { inserted: "afterInsert", updated: "afterUpdate", deleted: "afterDelete" } as const;

/** Takes in changes from elsewhere as if they were this client's confirmed writes. */
export class Receiver {
  readonly #urls: URLs;
  readonly #keys: Keys;
  readonly #addressing: Addressing;
  readonly #recorder: Recorder;
  readonly #edits: Edits;

  constructor(urls: URLs, keys: Keys, addressing: Addressing, recorder: Recorder, edits: Edits) {
    this.#edits = edits;
    this.#urls = urls;
    this.#keys = keys;
    this.#addressing = addressing;
    this.#recorder = recorder;
  }

  /** Nothing is taken in unless all of it makes sense. */
  receive(folder: Address, changes: ReceivedChanges): void {
    if (!isRow(changes) || Object.keys(changes).some((name) => !Object.hasOwn(HOOKS, name))) {
      throw badArgument("changes", changes, "{inserted,updated,deleted}");
    }
    const groups = Object.entries(HOOKS).map(([name, hook]) =>
      checkArray(name, changes[name] as unknown[] ?? []).map((it) =>
        this.#asWrite(folder, hook, it)
      )
    );
    this.#edits.noteFinished(groups.flat().map(({ job }) => editOf(job)));
    for (const writes of groups) {
      this.#recorder.record(writes, this.#recorder.mark(), reachOf(this.#urls));
    }
  }

  #asWrite(within: Address, hook: HookName, given: unknown): Finished {
    const folder = within.path;
    const bareKey = hook === "afterDelete" ? toKey(given) : undefined;
    if (bareKey === undefined && !isRow(given)) throw badArgument("object", given, "an object");
    const object: Row = bareKey === undefined ? JSON.parse(toJSON(given)) : { id: given };
    const outcome = { status: "fulfilled", value: { status: 200, body: object } } as const;
    const atFolder = {
      hook,
      object,
      alias: undefined,
      sent: object,
      target: { place: within, folder },
    };
    if (hook === "afterInsert") return { job: atFolder, outcome };

    const key = this.#addressing.keyOf(object, folder) ?? bareKey;
    if (key !== undefined) {
      const target = { place: this.#urls.member(within, key), folder, key };
      return {
        job: { ...atFolder, target, alias: this.#keys.idAliasOf(object, key, folder) },
        outcome,
      };
    }
    if (this.#keys.idOf(object, folder) === undefined) {
      throw new TypeError(
        `Cannot receive in ${shorten(folder)}/: ${this.#keys.whyKeyless(object, folder)}`,
      );
    }
    // The cache has no object of this id, so all that it can do is doubt the lists.
    return { job: atFolder, outcome: undefined };
  }
}
