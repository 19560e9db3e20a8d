/**
 * Keeps a source working with no network: a stored cache, and an outbox for writes.
 *
 * @module
 */

export type { FieldConflict } from "./entry.ts";
export * from "./keep_offline.ts";
export type * from "./offline.ts";
export type * from "./options.ts";
export type { QueuedWrite } from "./queued_write.ts";
