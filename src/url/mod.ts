// What the layers above use of this one.

export * from "./scope.ts";
export * from "./params.ts";
export * from "./position.ts";
export * from "./urls.ts";
