// What the layers above use of this one.

export * from "./challenges.ts";
export * from "./logout.ts";
export * from "./context.ts";
export * from "./send_as_user.ts";
export * from "./credential.ts";
export * from "./jwt.ts";
export * from "./recovery.ts";
export * from "./credential_scopes.ts";
export * from "./renewals.ts";
export * from "./request_context.ts";
export * from "./session.ts";
