// Sends the low-level calls, which go past the cache.

import { badArgument, checkNumber, isPlain } from "../base/mod.ts";
import { invalidateForApp } from "../cache/mod.ts";
import { encodeBody, isRefusal, isWrite, type Request } from "../http/mod.ts";
import { recordDirect, sideEffectsOf } from "../write/mod.ts";
import type { DeleteRequestOptions, RawRequestOptions, SendOptions } from "./options.ts";
import type { ReaderParts, SourceParts } from "./parts.ts";

export async function sendGet<T>(
  parts: ReaderParts,
  url: string,
  options?: SendOptions,
): Promise<T> {
  parts.optionNames.check("send", options);
  return await runRead(parts, { url }, options ?? {}) as T;
}

export async function sendWrite<T>(
  parts: SourceParts,
  method: string,
  url: string,
  body: unknown,
  options?: SendOptions,
): Promise<T> {
  parts.optionNames.check(method === "DELETE" ? "delete" : "send", options);
  return await runWrite(parts, { method, url, body: encodeBody(body) }, options ?? {}) as T;
}

/** A body that was taken for options would be left out, and a bulk delete might then delete all. */
export async function sendDelete<T>(
  parts: SourceParts,
  url: string,
  options?: DeleteRequestOptions,
): Promise<T> {
  const isKnown = (name: string): boolean => parts.optionNames.knows("delete", name);
  if (options != null && !(isPlain(options) && Object.keys(options).every(isKnown))) {
    throw badArgument("options of delete()", options, "{ body } for what is to be sent");
  }
  return await sendWrite(parts, "DELETE", url, options?.body, options);
}

export async function sendRaw(
  parts: SourceParts,
  url: string,
  init: RawRequestOptions = {},
): Promise<Response> {
  const { method = "GET", body, params, timeout, invalidates, headers: given, ...raw } = init;
  const encoded = typeof body === "string" ? body : encodeBody(body ?? undefined);
  const headers = new Headers(given);
  const isJSON = typeof encoded === "string" && encoded !== body;
  if (isJSON && !headers.has("content-type")) headers.set("content-type", "application/json");
  checkNumber("timeout", timeout, 1);
  const request = { method: method.toUpperCase(), url, body: encoded, raw };
  const options = { params, timeout, invalidates, headers, signal: raw.signal ?? undefined };
  return await (isWrite(request) ? runWrite : runRead)(parts, request, options) as Response;
}

function runRead(parts: ReaderParts, request: Request, options: SendOptions): Promise<unknown> {
  const { cache, urls } = parts;
  const scopes = urls.scopes(options.invalidates ?? []);
  return run(parts, resolved(parts, request, options), options, () => {
    if (scopes.length) invalidateForApp(cache, cache.within(scopes));
  });
}

function runWrite(parts: SourceParts, given: Request, options: SendOptions): Promise<unknown> {
  const request = resolved(parts, given, options);
  const effects = sideEffectsOf(parts, options.invalidates);
  const { path, key } = parts.urls.address(request.url);
  const updates = request.method === "PUT" || request.method === "PATCH" ? key : undefined;
  const endActivity = parts.activeWrites.begin([
    { path, updates },
    ...effects.scopes.map((path) => ({ path })),
  ]);
  return run(parts, request, options, () => {
    endActivity();
    recordDirect(parts, path, effects, "write");
    parts.cache.flush();
    parts.onWrites?.({ writes: [], path, ...effects });
  }).finally(endActivity);
}

function resolved(
  { urls }: ReaderParts,
  request: Request,
  { params, timeout, headers }: SendOptions,
): Request {
  return {
    ...request,
    url: urls.resolve(urls.withParams(request.url, params), true).href,
    timeout,
    headers,
  };
}

/** Gives the reply's body. `onEnd` runs unless the server has refused the request. */
async function run(
  parts: ReaderParts,
  request: Request,
  { signal }: SendOptions,
  onEnd: () => void,
): Promise<unknown> {
  let isRefused = false;
  try {
    return (await parts.lifetime.run(
      (call) => parts.send(request, call),
      signal,
      isWrite(request) ? "write" : "read",
    )).body;
  } catch (error) {
    isRefused = isRefusal(error);
    throw error;
  } finally {
    if (!isRefused) onEnd();
  }
}
