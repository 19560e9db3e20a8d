// What the layers above use of this one.
export * from "./loader.ts";
export * from "./local_answers.ts";
export * from "./pending_writes.ts";
export * from "./reads.ts";
export * from "./stable_arrays.ts";
