// What the layers above use of this one.
export * from "./drafts.ts";
export * from "./in_flight.ts";
export * from "./ledger.ts";
export * from "./pending_write.ts";
export * from "./planned_write.ts";
export * from "./previews.ts";
export * from "./real_ids.ts";
export * from "./row_keys.ts";
