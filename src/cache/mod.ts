// What the layers above use of this one.
export * from "./cache.ts";
export * from "./change_log.ts";
export * from "./changes.ts";
export * from "./derive.ts";
export * from "./field_set.ts";
export * from "./folder_schemas.ts";
export * from "./hooks.ts";
export * from "./invalidation.ts";
export * from "./merge_response.ts";
export * from "./query.ts";
export * from "./query_data.ts";
export * from "./row_places.ts";
export * from "./saved_query.ts";
export * from "./saved_state.ts";
export * from "./shape_rules.ts";
export * from "./spec.ts";
export * from "./specs.ts";
