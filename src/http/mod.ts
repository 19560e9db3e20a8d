// What the layers above use of this one.

export * from "./cancellation.ts";
export * from "./watchdog.ts";
export * from "./shared_task.ts";
export * from "./transport.ts";
export * from "./encode.ts";
export * from "./error.ts";
export * from "./outcomes.ts";
export * from "./request.ts";
export * from "./request_sender.ts";
export * from "./headers.ts";
