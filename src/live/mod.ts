// What the layers above use of this one.
export * from "./expiry.ts";
export * from "./live_queries.ts";
export * from "./live_query.ts";
export * from "./local_live_query.ts";
export * from "./watchers.ts";
