/**
 * Says why a source sent a request, or why a read needed none. {@linkcode inspect} gives records,
 * or lines in the console. {@linkcode showInspector} adds a panel to the page.
 *
 * @example Log what a source does
 * ```ts
 * import { DjangoDataSource } from "@abeyance/abeyance/django";
 * import { inspect } from "@abeyance/abeyance/inspect";
 *
 * const api = new DjangoDataSource({ baseURL: "https://example.com/api", active: true });
 * const stop = inspect(api);
 * await api.fetchList("/todos/");
 * // Abeyance: GET https://example.com/api/todos/: 200 in 12 ms (read)
 * stop();
 * ```
 *
 * @module
 */

export type { Cause } from "../base/cause.ts";
export { inspect } from "./inspect.ts";
export { type InspectorOptions, showInspector } from "./panel.ts";
export type {
  HitRecord,
  InspectionRecord,
  LoginRecord,
  RequestRecord,
  StaleRecord,
} from "./records.ts";
export type { ShownWrite } from "./rows.ts";
