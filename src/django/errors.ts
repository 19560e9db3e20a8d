import { isRow, type Row } from "../base/mod.ts";
import type { Failure } from "../http/mod.ts";

/** One error of drf-standardized-errors. */
interface StandardError {
  code: string;
  detail: string;
  attr: string | null;
}

/** Reads any of DRF's error bodies. */
export function explain(body: unknown, ok: boolean): Failure | undefined {
  if (ok || typeof body !== "object" || !body) return;
  if (isRow(body) && typeof body.detail === "string") {
    const code = typeof body.code === "string" ? body.code : undefined;
    return { summary: body.detail, code };
  }
  const found = new Map<string, string[]>();
  const standard = standardErrorsIn(body);
  const code = standard?.[0]?.code;
  if (standard && (body as Row).type !== "validation_error") {
    return { summary: standard.map(({ detail }) => detail).join(" "), code };
  }
  if (standard) {
    for (const { attr, detail } of standard) add(found, attr ?? "", detail);
  } else {
    collect(body, [], found);
  }
  return {
    code,
    fieldErrors: Object.fromEntries(found),
    reason: [...found.values()].flat().join(" "),
    summary: [...found].map(([path, messages]) => `${path}: ${messages.join(" ")}`)
      .join("; "),
  };
}

function collect(
  value: object,
  path: string[],
  found: Map<string, string[]>,
): void {
  for (const [name, inner] of Object.entries(value)) {
    if (typeof inner === "string") {
      // The index of a message in an array is no part of its field.
      const field = isRow(value) ? [...path, name] : path;
      add(found, field.join("."), inner);
    } else if (typeof inner === "object" && inner) {
      collect(inner, [...path, name], found);
    }
  }
}

function add(found: Map<string, string[]>, path: string, message: string): void {
  const field = path || "non_field_errors";
  const messages = found.get(field);
  if (messages) messages.push(message);
  else found.set(field, [message]);
}

function standardErrorsIn(body: object): StandardError[] | undefined {
  const { type, errors } = body as Row;
  const isStandard = typeof type === "string" && Array.isArray(errors) &&
    errors.every((error) => typeof error?.detail === "string");
  return isStandard ? errors : undefined;
}
