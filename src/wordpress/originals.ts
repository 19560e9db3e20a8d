import { clone, equal, isRow, mapValues, type Row, unproxied } from "../base/values.ts";

/** How many earlier versions of a record are kept, for saves of deep copies. */
const MAX_VERSIONS = 4;
/** A copy has at least this share of its original's fields, and this many. */
const MIN_SHARE = 0.8;
const MIN_FIELDS = 3;
/** Fields whose members are saved one by one. WordPress may refuse one that is unchanged. */
const PARTLY_SAVED = ["meta", "acf"];

/** A record as it arrived. */
interface Original {
  readonly fields: Row;
  /** The versions that it has replaced in the cache, newest first. */
  earlier?: Row[];
}

/** Remembers records as they arrived, to tell what the caller of a save has changed. */
export class Originals {
  /** By record, and by each object in it, since a spread keeps those. */
  readonly #byPart = new WeakMap<object, Original>();
  /** What each object has sent before, so that an edit in place can be taken back. */
  readonly #sent = new WeakMap<object, Row>();

  remember(row: unknown, old?: unknown): void {
    if (!isRow(row) || row === old) return;
    const original = this.#byPart.get(row) ?? this.#enter(row);
    const before = isRow(old) ? this.#byPart.get(old) : undefined;
    if (before) {
      original.earlier ??= [before.fields, ...before.earlier ?? []].slice(0, MAX_VERSIONS);
    }
  }

  /** A field as it arrived: this very object, or that of each cached copy. */
  fieldsLike(name: string, field: Row, copies: unknown[]): Row[] {
    const own = this.#byPart.get(unproxied(field))?.fields[name];
    if (isRow(own)) return [own];
    return copies.filter(isRow).map((copy) => (this.#byPart.get(copy)?.fields ?? copy)[name])
      .filter(isRow);
  }

  /** The fields in which an object differs from the record that it was made from, or else all. */
  changesOf(object: Row, copies: unknown[]): Row {
    const original = this.#originalOf(object, copies);
    if (!original) return object;
    const sentBefore = this.#sent.get(object);
    const changes = differences(object, sentBefore ? [original, sentBefore] : [original], true);
    this.#sent.set(object, clone(object));
    return changes;
  }

  #enter(row: Row): Original {
    const fields = mapValues(row, (value, name) => isServerOnly(name) ? value : clone(value));
    const original = { fields };
    this.#byPart.set(row, original);
    for (const [name, part] of Object.entries(row)) {
      if (typeof part !== "object" || !part) continue;
      // A record that was made from another gets parts of its own, so that the two can be told apart.
      if (this.#byPart.has(part) && !Reflect.set(row, name, clone(part))) continue;
      this.#byPart.set(row[name] as object, original);
    }
    return original;
  }

  #originalOf(object: Row, copies: unknown[]): Row | undefined {
    const itself = this.#byPart.get(unproxied(object))?.fields;
    if (itself) return isSameRecord(object, itself) ? itself : undefined;
    for (const [name, part] of Object.entries(object)) {
      const fields = this.#byPart.get(unproxied(part) as object)?.fields;
      if (!fields || !isSameRecord(object, fields)) continue;
      if (name === "_links" || hasFieldsOf(object, fields)) return fields;
    }
    // A deep copy, or a spread of a flat record, shares nothing with its original but its time.
    return copies.flatMap((copy) => {
      const original = this.#byPart.get(copy as object);
      return original ? [original.fields, ...original.earlier ?? []] : [];
    }).find((fields) => object.modified === fields.modified && hasFieldsOf(object, fields, true));
  }
}

/** Such as `_links`, which no save sends. */
export function isServerOnly(name: string): boolean {
  return name === "_links" || name === "_embedded";
}

function isSameRecord(object: Row, original: Row): boolean {
  return object.id === original.id && object.plugin === original.plugin;
}

/** Whether an object looks like a copy of a record, and not like a few fields written by hand. */
function hasFieldsOf(object: Row, original: Row, needsAll = false): boolean {
  const names = Object.keys(original).filter((name) => !isServerOnly(name));
  const shared = names.filter((name) => Object.hasOwn(object, name)).length;
  // With a time of edit to go by, a few fields may be missing.
  const share = needsAll && original.modified === undefined ? 1 : MIN_SHARE;
  return shared >= Math.max(names.length * share, MIN_FIELDS);
}

/** The fields of an object that differ from those of any of `bases`. */
function differences(object: Row, bases: Row[], isTop: boolean): Row {
  const changed = Object.entries(object)
    .filter(([name, value]) => bases.some((base) => !equal(value, base[name])))
    .map(([name, value]) => {
      const inner = bases.map((base) => base[name]);
      const isPartial = isTop && PARTLY_SAVED.includes(name) && isRow(value) && inner.every(isRow);
      return [name, isPartial ? differences(value, inner, false) : value];
    });
  return Object.fromEntries(changed);
}
