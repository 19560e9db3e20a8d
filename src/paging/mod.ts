// What the layers above use of this one.
export * from "./iterate.ts";
export * from "./limits.ts";
export * from "./load_list.ts";
export * from "./load_page.ts";
export * from "./pager.ts";
export * from "./pages.ts";
export * from "./write_counter.ts";
