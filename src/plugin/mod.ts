// What the layers above use of this one.
export * from "./channel.ts";
export * from "./handles.ts";
export * from "./host.ts";
