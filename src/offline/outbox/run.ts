import type { UploadProgress } from "../../base/mod.ts";
import type { Cancellation, Reply, Request } from "../../http/mod.ts";
import type { WritesHandle } from "../../plugin/mod.ts";
import type { Entry } from "./entry.ts";
import type { Inquiry } from "./evidence/inquiry.ts";
import type { OutboxStore } from "./outbox_store.ts";
import type { Signers } from "./signers.ts";

/** What the writes of one run share. */
export interface Run extends Pick<Inquiry, "findings" | "rows" | "userId"> {
  baseURL: string;
  store: OutboxStore;
  signers: Signers;
  writes: WritesHandle;
  tab: string;
  /** The milliseconds for which a claim holds, unless a write has its own timeout. */
  lease: number;
  /** The milliseconds that a request may take, unless its write has its own timeout. */
  timeout: number;
  /** The write that is to go now. */
  next(): Entry | undefined;
  /** Sends as the outbox's user, if `mayGo` still says so at the last moment, and until `stop`. */
  send(request: Request, mayGo?: () => boolean, stop?: Cancellation): Promise<Reply>;
  /** Hears how much of a write with a file has been sent. */
  onProgress(id: string, progress: UploadProgress): void;
  report(error: unknown): void;
}
