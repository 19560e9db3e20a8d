// What a failed request shows.
import { isRow } from "../../../base/mod.ts";
import { isDataSourceError, isRefusal, type Send } from "../../../http/mod.ts";
import type { ServerTraits } from "../../../write/mod.ts";
import type { Rows } from "../rows.ts";

/** Whether the server itself has turned a request down, for a reason that waiting will not cure. */
export function isFinal(traits: ServerTraits, error: unknown): boolean {
  if (!isDataSourceError(error)) return false;
  const { kind, method, status, body } = error;
  if (kind === "unexpected") return method === "GET";
  const isRefused = isRefusal(error) || !!traits.isRefusal?.(error);
  // A portal or a firewall answers a read with a page of its own.
  const isFromAPI = method !== "GET" || typeof body !== "string" || status === 404 ||
    status === 405;
  return isRefused && isFromAPI && status !== 408 && status !== 429;
}

/** Whether the route of a row has said that there is no such row. */
export function isMissing(traits: ServerTraits, error: unknown): boolean {
  return isDataSourceError(error) && [404, 410].includes(error.status) &&
    typeof error.body !== "string" && !traits.isMissingRoute?.(error);
}

/** Gives nothing if the server turns a read down. */
export async function unlessRefused<Value>(
  traits: ServerTraits,
  read: Promise<Value>,
): Promise<Value | undefined> {
  try {
    return await read;
  } catch (error) {
    if (!isFinal(traits, error)) throw error;
  }
}

/**
 * Resolves if the server can be reached, and otherwise rejects. A proxy may answer OPTIONS itself,
 * but with no body. Then any answer about a row will do.
 */
export async function probe(rows: Rows, send: Send, url: string, folder: string): Promise<void> {
  const reply = await unlessRefused(rows.traits, send({ method: "OPTIONS", url }));
  if (!isRow(reply?.body)) await unlessRefused(rows.traits, send({ url: rows.urlOf(folder, 0) }));
}

/**
 * For a read that a write can do without. Gives nothing if it is refused, or fails twice although
 * `ping` shows that the server can be reached.
 */
export async function unlessBroken<Value>(
  traits: ServerTraits,
  read: () => Promise<Value>,
  ping: () => Promise<unknown>,
): Promise<Value | undefined> {
  for (let tries = 0; tries < 2; tries++) {
    try {
      return await unlessRefused(traits, read());
    } catch (error) {
      if (!isDataSourceError(error) || error.status === 429) throw error;
      // Even a 500 may come from a proxy that cannot reach the server.
      await unlessRefused(traits, ping());
    }
  }
}
