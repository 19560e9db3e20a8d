import { isRow, mapValues, type Row } from "../base/values.ts";
import { isServerOnly, type Originals } from "./originals.ts";

/**
 * What to send for an object: of a fetched record, only what has changed. Throws if an edit would
 * be lost, since WordPress ignores a `rendered` value in silence, and saving that as `raw` would
 * destroy block markup. `copies` is missing if the object is not saved over itself.
 */
export function bodyOf(object: Row, copies: unknown[] | undefined, originals: Originals): Row {
  const changes = copies ? originals.changesOf(object, copies) : object;
  const body = Object.fromEntries(Object.entries(changes).filter(([name]) => !isServerOnly(name)));
  for (const [name, field] of renderedFields(body)) {
    const known = originals.fieldsLike(name, field, copies ?? []);
    const hasRaw = "raw" in field;
    const hasNewRaw = hasRaw && !known.some(({ raw }) => raw === field.raw);
    const isEdited = known.length > 0 && !known.some(({ rendered }) => rendered === field.rendered);
    if (isEdited && !hasNewRaw || !hasRaw && !object.id) throw lostEdit(name);
    if (hasRaw) body[name] = { raw: field.raw };
    // With no original to go by, it stays for `confirm` to check.
    else if (known.length) delete body[name];
  }
  // WordPress ignores `{ raw: "" }`, but takes an empty string.
  return mapValues(body, (value) => isRow(value) && value.raw === "" ? "" : value);
}

/** Throws if a `rendered` value that was sent is not what the server has. */
export function confirm(sent: unknown, reply: unknown): void {
  for (const [name, { rendered }] of renderedFields(sent)) {
    const saved = (reply as Record<string, Row>)?.[name];
    if (saved && saved.rendered !== rendered) throw lostEdit(name);
  }
}

/** Only text that holds no markup can stand for its own rendering. */
export function preview(old: unknown, value: unknown): unknown {
  if (!isRow(old) || !("rendered" in old)) return value;
  const raw = isRow(value) ? value.raw : value;
  if (typeof raw !== "string" || raw === old.raw) return old;
  return { ...old, raw, ...!/[<>&"']/.test(raw) && { rendered: raw } };
}

function renderedFields(row: unknown): [string, Row][] {
  return Object.entries(isRow(row) ? row : {}).filter(([, field]) =>
    isRow(field) && "rendered" in field
  ) as [string, Row][];
}

function lostEdit(name: string): Error {
  return new TypeError(
    `Cannot save ${name}.rendered: set ${name} to a string, or set ${name}.raw`,
  );
}
