// What the layers above use of this one.

export * from "./active_writes.ts";
export * from "./iterate.ts";
export * from "./limits.ts";
export * from "./load_page.ts";
export * from "./load_list.ts";
export * from "./pager.ts";
export * from "./pages.ts";
