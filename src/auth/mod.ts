// What the layers above use of this one.
export * from "./auth.ts";
export * from "./author.ts";
export * from "./basic.ts";
export * from "./challenges.ts";
export * from "./jwt.ts";
export * from "./logins.ts";
export * from "./recovery.ts";
export * from "./renewals.ts";
export * from "./rules.ts";
export * from "./session.ts";
export * from "./sessions.ts";
