// What the layers above use of this one.
export * from "./call.ts";
export * from "./plan.ts";
export * from "./receive.ts";
export * from "./rules.ts";
export * from "./traits.ts";
export * from "./upload_progress.ts";
export * from "./writes.ts";
