// Sends the low-level calls, which go past the cache.

import { badArgument, checkNumber, isPlain } from "../base/mod.ts";
import { invalidateForApp } from "../cache/mod.ts";
import { encodeBody, isRefusal, isWrite, type Request } from "../http/mod.ts";
import { isMissingObject, unsavedError } from "../read/mod.ts";
import { type URLs, withoutIds } from "../url/mod.ts";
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
  parts.optionNames.check(method === "DELETE" ? "delete" : "action", options);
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
  const { params, timeout, invalidates, onUploadProgress, ...ofFetch } = init;
  const { method = "GET", body, headers: given, ...raw } = ofFetch;
  const encoded = typeof body === "string" ? body : encodeBody(body ?? undefined);
  const headers = new Headers(given);
  const isJSON = typeof encoded === "string" && encoded !== body;
  if (isJSON && !headers.has("content-type")) headers.set("content-type", "application/json");
  checkNumber("timeout", timeout, 1);
  const request = { method: method.toUpperCase(), url, body: encoded, raw };
  const signal = raw.signal ?? undefined;
  const options = { params, timeout, invalidates, onUploadProgress, headers, signal };
  return await (isWrite(request) ? runWrite : runRead)(parts, request, options) as Response;
}

/** Gives the reply's body. */
async function runRead(parts: ReaderParts, given: Request, options: SendOptions): Promise<unknown> {
  const { cache, client, http: { lifetime, urls } } = parts;
  const scopes = urls.scopes(options.invalidates ?? []);
  const request = resolved(urls, given, options);
  const unsaved = urls.tempIds.unsavedIn(request.url);
  if (unsaved.length) {
    request.url = withoutIds(request.url, unsaved, cache.shapeRules.routes.filterMode);
    if (urls.tempIds.unsavedIn(request.url).length) return readLocally(parts, request);
  }
  let isRefused = false;
  try {
    return (await lifetime.run((call) => client.send(request, call), options.signal)).body;
  } catch (error) {
    isRefused = isRefusal(error);
    throw error;
  } finally {
    if (!isRefused && scopes.length) invalidateForApp(cache, cache.within(scopes));
  }
}

/** Answers a request that names a row which the server does not know. */
function readLocally({ cache, reads }: ReaderParts, request: Request): unknown {
  const { url, raw } = request;
  const [list] = cache.index.lists(cache.urls.address(url).path);
  const local = reads.local.find(list ? cache.specs.list(url) : cache.specs.one(url));
  if (raw || !local || isMissingObject(local)) throw unsavedError(request);
  return local.value;
}

function runWrite(parts: SourceParts, given: Request, options: SendOptions): Promise<unknown> {
  return parts.writes.sendDirect(resolved(parts.http.urls, given, options), options);
}

function resolved(
  urls: URLs,
  request: Request,
  { params, timeout, headers }: SendOptions,
): Request {
  const url = urls.resolve(urls.withParams(request.url, params), true).href;
  return { ...request, url, timeout, headers };
}
