// What the layers above use of this one.

export * from "./expiry.ts";
export * from "./feature.ts";
export * from "./live.ts";
export * from "./live_query.ts";
export * from "./local_live_query.ts";
