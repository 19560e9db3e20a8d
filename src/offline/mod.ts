/**
 * Keeps a source working with no network: a stored cache, and an outbox for writes.
 *
 * @module
 */

export * from "./keep_offline.ts";
export type * from "./offline.ts";
export type * from "./options.ts";
export type { FieldConflict } from "./outbox/entry.ts";
export type { QueuedWrite } from "./outbox/queued_write.ts";
