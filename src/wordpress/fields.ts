import { isRow, type Row } from "../base/values.ts";

/** What only `context=edit` shows, beside each field's `raw` form. */
const EDIT_ONLY =
  /^(password|permalink_template|generated_slug|missing_image_sizes|username|(first_|last_|nick)name|email|locale|roles|registered_date|(extra_)?capabilities|author_(email|ip|user_agent))$/;

/**
 * Guards the fields that have a `raw` and a `rendered` form. WordPress ignores
 * the latter in silence, and saving it as `raw` would destroy block markup.
 */
export class Fields {
  /** Each field as it arrived, to notice an edit made in place. */
  readonly #served = new WeakMap<object, Row>();

  /** Remembers the fields in a reply, and returns it. */
  note<Body>(body: Body): Body {
    for (const row of [body].flat()) {
      for (const [, field] of renderedFields(row)) {
        this.#served.set(field, { ...field });
      }
    }
    return body;
  }

  /** What to send for an object. Throws if an edit would be lost. */
  writable(object: Row, copies: unknown[]): Row {
    const { _links, _embedded, ...body } = object;
    for (const [name, field] of renderedFields(object)) {
      const served = this.#served.get(field);
      const originals = served ? [served] : copies.flatMap((copy) => {
        const other = (copy as Row | undefined)?.[name];
        return isRow(other) ? [this.#served.get(other) ?? other] : [];
      });
      const isEdited = originals.length &&
        !originals.some(({ rendered }) => rendered === field.rendered);
      const hasNewRaw = "raw" in field &&
        !originals.some(({ raw }) => raw === field.raw);
      if (!hasNewRaw && (isEdited || !object.id && !("raw" in field))) {
        throw lostEdit(name);
      }
      if ("raw" in field) body[name] = { raw: field.raw };
      // With no original to go by, it stays for `confirm` to check.
      else if (originals.length) delete body[name];
    }
    return body;
  }
}

/** Throws if a `rendered` value that was sent is not what the server has. */
export function confirm(sent: unknown, reply: unknown): void {
  for (const [name, { rendered }] of renderedFields(sent)) {
    const saved = (reply as Record<string, Row>)?.[name];
    if (saved && saved.rendered !== rendered) throw lostEdit(name);
  }
}

/** An object in edit context, as a plain read would give it. */
export function toView(row: Row): Row {
  const view = Object.fromEntries(
    Object.entries(row).filter(([name]) => !EDIT_ONLY.test(name)),
  );
  for (const [name, field] of renderedFields(view)) {
    const { raw: _raw, block_version: _version, ...rest } = field;
    view[name] = rest;
  }
  return view;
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
