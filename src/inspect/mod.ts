/**
 * Says what a source does, and why: as records, as lines in the console, or in a panel.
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
