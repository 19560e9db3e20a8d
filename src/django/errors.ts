import { isRow } from "../base/values.ts";
import type { Failure } from "../http/request.ts";

/** Reads any of DRF's error bodies. */
export function explain(body: unknown, ok: boolean): Failure | undefined {
  if (ok || typeof body !== "object" || !body) return;
  if (isRow(body) && typeof body.detail === "string") {
    const code = typeof body.code === "string" ? body.code : undefined;
    return { reason: body.detail, code };
  }
  const found = new Map<string, string[]>();
  collect(body, [], found);
  return {
    fieldErrors: Object.fromEntries(found),
    reason: [...found].map(([path, messages]) => `${path}: ${messages.join(" ")}`)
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
      const field = (isRow(value) ? [...path, name] : path).join(".") ||
        "non_field_errors";
      if (!found.get(field)?.push(inner)) found.set(field, [inner]);
    } else if (typeof inner === "object" && inner) {
      collect(inner, [...path, name], found);
    }
  }
}
