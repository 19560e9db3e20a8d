// What a failed request does to a queued write.
import { asRow } from "../../base/mod.ts";
import { isDataSourceError, statusOf } from "../../http/mod.ts";
import { isUUID } from "../../url/mod.ts";
import type { ServerTraits } from "../../write/mod.ts";
import { type Entry, GONE, pick } from "./entry.ts";
import { isFinal, isMissing } from "./evidence/failures.ts";
import type { Sending } from "./evidence/inquiry.ts";
import { uniqueFieldOf } from "./evidence/unique_values.ts";

/** After this many failures of a write, the others go first. */
const FAILURES_TO_LAG = 2;
/** After this many, it is held. */
const MAX_FAILURES = 5;
/** A gateway's failed read is rarely the write's fault, so it gets more tries. */
const MAX_GATEWAY_FAILURES = 20;

/** A failed request, and whether the server has answered another one just after. */
export interface Setback {
  error: unknown;
  isReachable: boolean;
}

/** Whether a write keeps failing, so that those which do not depend on it go first. */
export function isLagging({ failures = 0 }: Entry): boolean {
  return failures >= FAILURES_TO_LAG;
}

/** Whether only another request can tell a fault of this one from a fault of the network. */
export function needsProbe(error: unknown): boolean {
  if (!isDataSourceError(error)) return false;
  const { kind, method, status } = error;
  // That was a probe already.
  if (method === "OPTIONS") return false;
  return kind === "network" || kind === "timeout" || status === 408 || status === 429 ||
    isGatewayRead(error);
}

function isGatewayRead(error: unknown): boolean {
  return statusOf(error) > 500 && asRow(error).method === "GET";
}

function maxFailuresAfter(error: unknown): number {
  // A rate limit ends by itself.
  if (statusOf(error) === 429) return Infinity;
  return isGatewayRead(error) ? MAX_GATEWAY_FAILURES : MAX_FAILURES;
}

/** Thrown through a request when the run has to stop, though nothing was written. */
export class Interruption {
  /** When to go on. */
  readonly until: "now" | "later" | "login";

  constructor(until: Interruption["until"]) {
    this.until = until;
  }
}

/** After a read that was to show whether the write may go. */
export function afterFailedRead(
  traits: ServerTraits,
  entry: Entry,
  { error, isReachable }: Setback,
): Partial<Entry> {
  // A gateway that cannot reach the server is like no network.
  const change = afterFailure(traits, entry, error, isReachable || statusOf(error) === 500);
  return change.hold && entry.refusal ? { hold: entry.refusal, refusal: undefined } : change;
}

/** After the write itself. */
export function afterFailedSend(
  traits: ServerTraits,
  entry: Entry,
  sending: Sending,
  { error, isReachable }: Setback,
): Partial<Entry> {
  const status = statusOf(error);
  const isUnsent = error instanceof Interruption || isFinal(traits, error) || status === 429;
  const isTried = entry.isTried || !isUnsent;
  if (status === 405 && entry.method === "PUT" && sending.method === "PATCH") {
    return { isTried, lacksPatch: true };
  }
  const hasServerFailed = status > 0 && status !== 408 && status !== 429;
  const change = { ...afterFailure(traits, entry, error, hasServerFailed || isReachable), isTried };
  const canBeLookedFor = !entry.leftover && !entry.action && entry.method !== "DELETE";
  if (change.hold?.reason !== "refused" || !canBeLookedFor) return change;
  const toExamine = { isTried: true, refusal: change.hold };
  // With no reply, its last try may have made the row.
  if (entry.method === "POST" && !status && isDataSourceError(error)) return toExamine;
  if (traits.partialSaves?.mayFollow(asRow(error))) {
    return entry.method === "POST" ? { ...toExamine, refusedFields: entry.fields } : toExamine;
  }
  // A browser may repeat a request by itself, and the repeat then finds its UUID taken.
  const field = entry.method === "POST" ? uniqueFieldOf(traits, entry) : undefined;
  const isTaken = field !== undefined && isUUID(entry.fields[field]) &&
    field in asRow(asRow(error).fieldErrors);
  return isTaken ? toExamine : change;
}

/** With `counts`, the fault lies with this very write. */
function afterFailure(
  traits: ServerTraits,
  entry: Entry,
  error: unknown,
  counts: boolean,
): Partial<Entry> {
  if (error instanceof Interruption) return {};
  if (isMissing(traits, error) && entry.method !== "POST" && !entry.action) return { hold: GONE };
  const failures = (entry.failures ?? 0) + 1;
  const isRefused = isFinal(traits, error) || error instanceof TypeError ||
    counts && failures >= maxFailuresAfter(error);
  if (!isRefused) return counts ? { failures } : {};
  const { message, body } = asRow(error);
  // A page of HTML may be long, and a debug page may show the request's headers.
  const isKept = (name: string): boolean =>
    name !== "cause" && (name !== "body" || typeof body !== "string");
  return { hold: { reason: "refused", error: { ...pick(asRow(error), isKept), message } } };
}
