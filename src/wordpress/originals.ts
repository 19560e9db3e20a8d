import { BoundedMap, clone, equal, isRow, mapValues, type Row, unproxied } from "../base/mod.ts";
import type { Target } from "../ledger/mod.ts";
import { isWithin } from "../url/mod.ts";
import {
  differences,
  editsOfCopy,
  hasFieldsOf,
  isServerOnly,
  selfLinkOf,
  type Version,
} from "./copies.ts";

/** How many records, and versions of each, are kept beside the cache for saves of deep copies. */
const MAX_RECORDS = 1000;
const MAX_VERSIONS = 8;

/** Remembers records as they arrived, to tell what the caller of a save has changed. */
export class Originals {
  /** Versions by record, and by each object in it, since a spread keeps those. */
  readonly #byPart = new WeakMap<object, Version>();
  /** Versions by id, since a deep copy shares nothing with its original. */
  readonly #recent = new BoundedMap<unknown, Version[]>(MAX_RECORDS);
  /** What each object has sent before, so that an edit in place can be taken back. */
  readonly #sent = new WeakMap<object, Row>();
  #count = 0;

  /** Takes in a record that a reply in this shape has brought. */
  receive(row: unknown, shape: string, path: string | undefined): void {
    if (isRow(row)) this.#keep(this.#enter(row, path, shape, shape));
  }

  /** Takes in a record that a query with these parameters has, and the copy that it replaces. */
  remember(row: unknown, old?: unknown, params = "", folder?: string): void {
    if (!isRow(row) || row === old) return;
    if (!this.#byPart.has(row)) this.#enter(row, folder, params);
    const replaced = this.#byPart.get(old as object);
    if (replaced) this.#keep(replaced);
  }

  forget(): void {
    this.#recent.clear();
  }

  /** A field of an object as it arrived: this very value, or that of each known version. */
  fieldsLike(object: Row, name: string, copies: unknown[], folder: string): Row[] {
    const own = this.#byPart.get(unproxied(object[name]) as object)?.fields[name];
    if (isRow(own)) return [own];
    return this.#versionsOf(object, copies, folder).map(({ fields }) => fields[name]).filter(isRow);
  }

  /**
   * The fields in which an object differs from the record that it was made from, if that is at
   * hand. `isPresent` says that the server's present record has just been read.
   */
  changesOf(
    object: Row,
    copies: unknown[],
    { url, folder }: Target,
    isPresent = false,
  ): Row | undefined {
    const versions = this.#versionsOf(object, copies, folder);
    const original = this.#sharedOriginalOf(object);
    const edits = original
      ? differences(object, [original])
      : editsOfCopy(object, versions, url, isPresent);
    if (!edits) return;
    const sentBefore = this.#sent.get(object);
    this.#sent.set(object, clone(object));
    let changes = edits;
    if (sentBefore && original) changes = differences(object, [original, sentBefore]);
    else if (sentBefore) changes = { ...differences(object, [sentBefore]), ...edits };
    for (const version of versions) {
      version.saved = {
        ...version.saved,
        ...mapValues(changes, () => undefined),
      };
    }
    return changes;
  }

  #enter(row: Row, path: string | undefined, params: string, shape?: string): Version {
    const fields = mapValues(row, (value, name) => isServerOnly(name) ? value : clone(value));
    this.#count++;
    const version = { fields, params, path, shape, serial: this.#count };
    this.#byPart.set(row, version);
    for (const [name, part] of Object.entries(row)) {
      if (typeof part !== "object" || !part) continue;
      // A record that was made from another gets parts of its own, so that the two can be told apart.
      if (this.#byPart.has(part)) {
        const isReplaced = Reflect.set(row, name, clone(part));
        // The record may be frozen.
        if (!isReplaced) continue;
      }
      this.#byPart.set(row[name] as object, version);
    }
    return version;
  }

  #keep(version: Version): void {
    const id = idOf(version.fields);
    const known = this.#recent.get(id) ?? [];
    // Equal versions are kept once, or polling would push the older ones out.
    const isTwin = ({ shape, fields }: Version): boolean =>
      shape === version.shape && equal(fields, version.fields);
    const newest = known.find((it) => isTwin(it) && it.serial > version.serial) ?? version;
    this.#recent.delete(id);
    this.#recent.set(id, [newest, ...known.filter((it) => !isTwin(it))].slice(0, MAX_VERSIONS));
  }

  /** The known versions of an object's record, newest first. */
  #versionsOf(object: Row, copies: unknown[], folder: string): Version[] {
    const cached = copies.flatMap((copy) => this.#byPart.get(copy as object) ?? []);
    const link = selfLinkOf(object);
    const isInFolder = ({ fields, path = folder }: Version): boolean =>
      isWithin(path, folder) || !!link && link === selfLinkOf(fields);
    const recent = this.#recent.get(idOf(object))?.filter(isInFolder) ?? [];
    return [...new Set([...cached, ...recent])]
      .filter(({ fields }) => isSameRecord(object, fields))
      .sort((a, b) => b.serial - a.serial);
  }

  /** The original of a record itself, or of a spread that still has one of its objects. */
  #sharedOriginalOf(object: Row): Row | undefined {
    for (const [name, part] of [["", object] as const, ...Object.entries(object)]) {
      const fields = this.#byPart.get(unproxied(part) as object)?.fields;
      if (!fields || !isSameRecord(object, fields)) continue;
      if (!name || name === "_links" || hasFieldsOf(object, fields)) return fields;
    }
  }
}

function idOf({ id, plugin }: Row): unknown {
  return id ?? plugin;
}

function isSameRecord(object: Row, original: Row): boolean {
  const [own, other] = [selfLinkOf(object), selfLinkOf(original)];
  return idOf(object) === idOf(original) && (!own || !other || own === other);
}
