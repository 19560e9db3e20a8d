// What the layers above use of this one.

export * from "./context.ts";
export * from "./record.ts";
export * from "./receive.ts";
export * from "./plan.ts";
export * from "./planned_write.ts";
export * from "./previews.ts";
export * from "./writer.ts";
export * from "./writes.ts";
export * from "./feature.ts";
