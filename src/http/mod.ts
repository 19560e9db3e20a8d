// What the layers above use of this one.
export * from "./cancellation.ts";
export * from "./encode.ts";
export * from "./error.ts";
export * from "./forms.ts";
export * from "./gate.ts";
export * from "./headers.ts";
export * from "./http.ts";
export * from "./outcomes.ts";
export * from "./request.ts";
export * from "./shared_task.ts";
export * from "./transport.ts";
export * from "./watchdog.ts";
