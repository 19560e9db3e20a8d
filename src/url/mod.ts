// What the layers above use of this one.
export * from "./params.ts";
export * from "./position.ts";
export * from "./scope.ts";
export * from "./temp_ids.ts";
export * from "./urls.ts";
