// What the layers above use of this one.

export * from "./clock.ts";
export * from "./aborts.ts";
export * from "./arguments.ts";
export * from "./cause.ts";
export * from "./key_map.ts";
export * from "./lazy_row_set.ts";
export * from "./json.ts";
export * from "./key.ts";
export * from "./keyed_queue.ts";
export * from "./timer.ts";
export * from "./progress.ts";
export * from "./minimum.ts";
export * from "./row_set.ts";
export * from "./bounded_map.ts";
export * from "./values.ts";
