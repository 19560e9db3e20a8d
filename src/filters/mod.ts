// What the layers above use of this one.
export * from "./logic.ts";
export * from "./ordering.ts";
export * from "./rules.ts";
