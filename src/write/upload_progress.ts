// `fetch` cannot tell how much of a body it has sent, and `XMLHttpRequest` can.
import { asRow, attach, badArgument, guarded, type OnUploadProgress } from "../base/mod.ts";
import { abortError, type Body, entriesOfForm, isForm, type Request } from "../http/mod.ts";
import { originOf } from "../url/mod.ts";

const NO_BODY = [204, 205, 304];

/** Gives the `fetchFor` of requests whose uploads are to be reported. */
export function reportingUpload(
  callback: OnUploadProgress | undefined,
  onError: (error: unknown) => void,
): Request["fetchFor"] {
  if (callback == null) return;
  if (typeof callback !== "function") throw badArgument("onUploadProgress", callback, "a function");
  const report = guarded(callback, onError);
  return (fetchFunc) => async (url, init) => {
    if (init.body == null) return await (fetchFunc ?? fetch)(url, init);
    const opened = fetchFunc ? undefined : await openXHR(url, init);
    if (opened) return await sendByXHR(opened.request, url, init, report).finally(opened.close);
    const response = await (fetchFunc ?? fetch)(url, init);
    const total = sizeOf(init.body as Body);
    report({ loaded: total, total });
    return response;
  };
}

/** Gives nothing if there is no `XMLHttpRequest`, or none that can leave out cookies. */
async function openXHR(
  url: string,
  { credentials }: RequestInit,
): Promise<{ request: XMLHttpRequest; close?(): void } | undefined> {
  if (!globalThis.XMLHttpRequest) return;
  const { document, location } = globalThis;
  const isToOwnOrigin = !!location && originOf(url) === location.origin;
  if (credentials !== "omit" || !isToOwnOrigin) return { request: new XMLHttpRequest() };
  // To the page's own origin, it always sends cookies. A credentialless frame has none.
  const frame = document?.createElement("iframe");
  if (!frame || !("credentialless" in frame)) return;
  // Its first, blank document still has the page's cookies.
  try {
    frame.srcdoc = "<p>";
  } catch {
    // The page requires Trusted Types.
    return;
  }
  await new Promise((onload) => {
    Object.assign(frame, { credentialless: true, hidden: true, onload });
    document.documentElement.append(frame);
  });
  const { XMLHttpRequest: Own } = frame.contentWindow as unknown as typeof globalThis;
  return { request: new Own(), close: () => frame.remove() };
}

async function sendByXHR(
  request: XMLHttpRequest,
  url: string,
  { method = "POST", headers, body, credentials, signal }: RequestInit,
  report: OnUploadProgress,
): Promise<Response> {
  await new Promise((resolve, reject) => {
    request.open(method, url);
    request.responseType = "arraybuffer";
    // React Native has no origin, and its `fetch` sends cookies by default.
    request.withCredentials = globalThis.location
      ? credentials === "include"
      : credentials !== "omit";
    new Headers(headers).forEach((value, name) => request.setRequestHeader(name, value));
    request.upload.onprogress = ({ loaded, total }) => report({ loaded, total });
    request.onload = resolve;
    request.onerror = () => reject(new TypeError("Failed to fetch"));
    request.onabort = () => reject(abortError("Aborted"));
    signal?.throwIfAborted?.();
    signal?.addEventListener("abort", () => request.abort());
    request.send(body as XMLHttpRequestBodyInit);
  });
  return responseOf(request, url);
}

function responseOf(request: XMLHttpRequest, url: string): Response {
  const { response, responseURL, status, statusText } = request;
  const lines = request.getAllResponseHeaders().matchAll(/^([^:\r\n]+): ?(.*)$/gm);
  const headers = [...lines].map(([, name = "", value = ""]): [string, string] => [name, value]);
  const body = NO_BODY.includes(status) ? null : response;
  // It cannot be kept from following a redirect, but that shows.
  const redirected = !!responseURL && responseURL !== new URL(url).href;
  return attach(new Response(body, { status, statusText, headers }), { redirected });
}

/** Without what separates the parts of a form. */
function sizeOf(body: Body): number {
  const parts = isForm(body) ? entriesOfForm(body).map(([, value]) => value) : [body];
  const bytesOf = (part: unknown): number =>
    typeof part === "string" ? new Blob([part]).size : Number(asRow(part).size ?? 0);
  return parts.reduce((sum: number, part) => sum + bytesOf(part), 0);
}
