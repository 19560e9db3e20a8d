// What the layers above use of this one.

export * from "./page.ts";
export * from "./feature.ts";
export * from "./commands.ts";
export * from "./live.ts";
export * from "./live_query.ts";
export * from "./local_live_query.ts";
export * from "./expiry.ts";
