// What the layers above use of this one.

export * from "./detail_checks.ts";
export * from "./context.ts";
export * from "./stable_arrays.ts";
export * from "./reader.ts";
export * from "./feature.ts";
export * from "./iterate.ts";
export * from "./loads.ts";
export * from "./read_multiple.ts";
