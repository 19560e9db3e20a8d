// Tells the caller's edits in a deep copy of a record, which shares no object with its original.

import { equal, isRow, type Row } from "../base/mod.ts";

/** A copy has at least this share of its original's fields, and this many. */
const MIN_SHARE = 0.8;
const MIN_FIELDS = 3;
/** Fields whose members are saved one by one. WordPress may refuse one that is unchanged. */
const PARTLY_SAVED = ["meta", "acf"];
/** Core's parameters, such as `_fields` and `_embed`, choose a record's fields, and change no value. */
const CORE_PARAM = /^_|^context/;

/** A record as it arrived. */
export interface Version {
  readonly fields: Row;
  /** The parameters that shaped it. A preview or a restored record has those of its query. */
  readonly params: string;
  /** Its parameters, if it came in a reply. Versions supersede those of their own shape. */
  readonly shape: string | undefined;
  /** A URL in its folder, if that is known. Records of other folders have the same ids. */
  readonly path: string | undefined;
  /** Higher in a later version. */
  readonly serial: number;
  /** The fields that this client has saved since, each as `undefined`. */
  saved?: Row;
}

/** Whether the members of a field are saved one by one. */
export function mergesMembers(field: string): boolean {
  return PARTLY_SAVED.includes(field);
}

/** Whether a field is one that no save sends, such as `_links`. */
export function isServerOnly(name: string): boolean {
  return name === "_links" || name === "_embedded";
}

/** A record's own URL. */
export function selfLinkOf({ _links }: Row): string | undefined {
  const href = (_links as { self?: Row[] } | undefined)?.self?.[0]?.href;
  return typeof href === "string" ? href : undefined;
}

/** Whether an object has what only a server writes, unlike a few fields written by hand. */
export function looksLikeCopy(object: Row): boolean {
  // A record that was given another's id is meant to replace that one whole.
  const linkedId = /(?:\/|%2F)(\d+)$/.exec(selfLinkOf(object) ?? "")?.[1];
  if (linkedId && object.id != null && linkedId !== `${object.id}`) return false;
  if (timesOf(object).length > 0) return true;
  return !!object._links && namesOf(object).length > MIN_FIELDS;
}

/** Whether an object has most of the fields of a record. */
export function hasFieldsOf(object: Row, original: Row, share: number = MIN_SHARE): boolean {
  const names = namesOf(original);
  const shared = names.filter((name) => Object.hasOwn(object, name)).length;
  return shared >= Math.max(names.length * share, MIN_FIELDS);
}

/**
 * The edits in a copy of one of some versions, newest first. Gives nothing if it is a copy of none,
 * and throws if they cannot be told from someone else's.
 */
export function editsOfCopy(
  object: Row,
  versions: Version[],
  url: string,
  isPresent: boolean,
): Row | undefined {
  const times = timesOf(object);
  const originals = versions.filter(({ fields }) => {
    // A copy with many more fields was read in another shape.
    if (!isPresent && namesOf(object).filter((name) => !(name in fields)).length >= MIN_FIELDS) {
      return false;
    }
    if (times.length) return times.every((name) => object[name] === fields[name]);
    // An object with no links and only some of the fields may be written by hand.
    const needsAll = !object._links && !timesOf(fields).length;
    return hasFieldsOf(object, fields, needsAll ? 1 : MIN_SHARE);
  });
  // The copy may be of the plain record, and then what the shape has changed would pass for edits.
  if (!isPresent && looksLikeCopy(object) && originals.every((it) => isInOtherShape(it, url))) {
    return;
  }
  const original = closestTo(object, originals);
  if (!original) {
    // A copy that differs in its time alone has no edits, whoever has saved the record since.
    const isUnedited = ({ fields }: Version): boolean =>
      equal(namesOf(differences(object, [fields])), times);
    return isPresent && versions.some(isUnedited) ? {} : undefined;
  }
  const all = differences(object, [original.fields]);
  let edits = all;
  // It may be a copy of an older version, so a value that such a version has is no edit.
  for (const version of originals) {
    if (version === original || version.shape !== original.shape) continue;
    edits = differences(edits, [{ ...version.fields, ...version.saved }]);
  }
  // With no time of edit, only a single difference is sure to be the caller's.
  const isUnclear = isPresent ? namesOf(all).length > 1 : !equal(all, edits);
  if (isUnclear && !times.length) throw unclearEdits(object);
  return edits;
}

export function unclearEdits({ id }: Row): Error {
  return new TypeError(
    `Cannot save this copy${id ? ` of record ${id}` : ""}: its edits cannot be told from ` +
      `someone else's. Send only the changed fields, as in { id, title }`,
  );
}

/** The fields of an object that differ from those of any of `bases`. */
export function differences(object: Row, bases: Row[], isTop = true): Row {
  const changed = Object.entries(object).flatMap(([name, value]) => {
    const inner = bases.map((base) => base[name]);
    if (inner.every((old) => equal(value, old))) return [];
    const isPartial = isTop && mergesMembers(name) && isRow(value) && inner.every(isRow);
    if (!isPartial) return [[name, value]];
    const members = differences(value, inner, false);
    return Object.keys(members).length ? [[name, members]] : [];
  });
  return Object.fromEntries(changed);
}

/** Whether a version was read with a plugin's parameter, such as a language, that a save's URL lacks. */
function isInOtherShape({ params }: Version, url: string): boolean {
  return params.split("&").some((param) => !CORE_PARAM.test(param) && !url.includes(param));
}

/** Of the newest version in each shape, the one that an object differs least from. */
function closestTo(object: Row, versions: Version[]): Version | undefined {
  const distance = ({ fields, saved }: Version): number =>
    namesOf({ ...differences(object, [fields]), ...saved }).length;
  const isNewestOfShape = (version: Version): boolean =>
    version === versions.find(({ shape }) => shape === version.shape);
  const [closest] = versions.filter(isNewestOfShape).sort((a, b) => distance(a) - distance(b));
  return closest;
}

/** The fields that hold its time of edit, such as `modified_gmt` or `date_modified`. */
function timesOf(row: Row): string[] {
  return Object.keys(row).filter((name) => /modified/i.test(name) && /^\d{4}/.test(`${row[name]}`));
}

function namesOf(row: Row): string[] {
  return Object.keys(row).filter((name) => !isServerOnly(name));
}
