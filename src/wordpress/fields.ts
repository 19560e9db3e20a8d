import { isRow, mapValues, type Row } from "../base/mod.ts";
import type { Cache } from "../cache/mod.ts";
import { isRefusal, type Send } from "../http/mod.ts";
import type { Target } from "../ledger/mod.ts";
import { withParam } from "../url/mod.ts";
import { type EditFinder, setBody } from "../write/mod.ts";
import { isServerOnly, looksLikeCopy, unclearEdits } from "./copies.ts";
import type { Originals } from "./originals.ts";

/** Finds what to send for an object: of a fetched record, only what has changed. */
export function editFinderOf(originals: Originals): EditFinder {
  return {
    forget: () => originals.forget(),
    find(cache, target, object): Row | undefined {
      const copies = cachedCopiesOf(cache, target);
      const changes = copies && originals.changesOf(object, copies, target);
      if (changes || !copies || !looksLikeCopy(object)) {
        return withoutRendered(originals, object, changes ?? object, target, copies);
      }
    },
    async findAtServer(cache, write, send): Promise<void> {
      const [object, copies] = [write.sent ?? {}, cachedCopiesOf(cache, write) ?? []];
      // An earlier save of this copy may have read its original meanwhile.
      const changes = originals.changesOf(object, copies, write) ??
        await readPresent(write.url, send).then(() =>
          originals.changesOf(object, copies, write, true)
        );
      if (!changes) throw unclearEdits(object);
      setBody(write, withoutRendered(originals, object, changes, write, copies));
    },
  };
}

/** The cached copies of a write's record, unless it makes a new one or goes over another. */
function cachedCopiesOf(
  { index, urls }: Cache,
  { url, folder, key, isUnsure }: Target,
): unknown[] | undefined {
  if (key === undefined || isUnsure && typeof urls.address(url).key === "number") return;
  return index.holders(folder, key).map(({ single, rows }) =>
    single ? rows.items[0] : rows.get(key)
  );
}

/** Reads a record in both contexts, as a copy may be of either. */
async function readPresent(url: string, send: Send): Promise<void> {
  const inEditContext = send({ url: withParam(url, "context", "edit") })
    .catch((error) => {
      if (!isRefusal(error)) throw error;
    });
  await Promise.all([send({ url }), inEditContext]);
}

/**
 * Throws if an edit would be lost, since WordPress ignores a `rendered` value in silence, and saving
 * that as `raw` would destroy block markup.
 */
function withoutRendered(
  originals: Originals,
  object: Row,
  changes: Row,
  { folder }: Target,
  copies: unknown[] = [],
): Row {
  const body = Object.fromEntries(Object.entries(changes).filter(([name]) => !isServerOnly(name)));
  for (const [name, field] of renderedFields(body)) {
    const known = originals.fieldsLike(object, name, copies, folder);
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
