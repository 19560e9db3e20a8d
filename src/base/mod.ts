// What the layers above use of this one.
export * from "./aborts.ts";
export * from "./arguments.ts";
export * from "./bounded_map.ts";
export * from "./callbacks.ts";
export * from "./cause.ts";
export * from "./clock.ts";
export * from "./deferred.ts";
export * from "./json.ts";
export * from "./key.ts";
export * from "./key_map.ts";
export * from "./lazy_row_set.ts";
export * from "./minimum.ts";
export * from "./progress.ts";
export * from "./row_set.ts";
export * from "./serial_queue.ts";
export * from "./timer.ts";
export * from "./values.ts";
