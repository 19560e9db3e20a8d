// What the layers above use of this one.

export * from "./context.ts";
export * from "./stable_arrays.ts";
export * from "./reader.ts";
export * from "./iterate.ts";
export * from "./feature.ts";
export * from "./detail_checks.ts";
export * from "./loads.ts";
export * from "./read_multiple.ts";
