// What the layers above use of this one.

export * from "./field_set.ts";
export * from "./shape_rules.ts";
export * from "./specs.ts";
export * from "./spec.ts";
export * from "./cache.ts";
export * from "./invalidation.ts";
export * from "./change_log.ts";
export * from "./swap.ts";
export * from "./changes.ts";
export * from "./folder_schemas.ts";
export * from "./context.ts";
export * from "./derive.ts";
export * from "./hooks.ts";
export * from "./merge_response.ts";
export * from "./query.ts";
export * from "./query_data.ts";
export * from "./saved_state.ts";
