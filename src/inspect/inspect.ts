import type { SessionChange } from "../auth/mod.ts";
import { badArgument, guarded, mapValues } from "../base/mod.ts";
import { isWrite } from "../http/mod.ts";
import { type AnySource, PluginHost } from "../plugin/mod.ts";
import { type InspectionRecord, lineOf } from "./records.ts";
import { Secrets } from "./secrets.ts";

/**
 * Reports each request of a source, each read that its cache answers, each query that goes stale,
 * and each change of login. The source's credentials are hidden in the records.
 *
 * @example Collect the requests
 * ```ts
 * import { DjangoDataSource } from "@abeyance/abeyance/django";
 * import { inspect } from "@abeyance/abeyance/inspect";
 * import { assertEquals } from "@std/assert";
 *
 * const api = new DjangoDataSource({ baseURL: "https://example.com/api", active: true });
 * const causes: string[] = [];
 * const stop = inspect(api, (record) => {
 *   if (record.type === "request") causes.push(record.cause);
 * });
 * await api.fetchList("/todos/");
 * stop();
 * assertEquals(causes, ["read"]);
 * ```
 * @param source A data source or a reader.
 * @param listener Gets each record. By default, each is logged to the console as one line.
 * @returns The function that stops the reports.
 * @throws {TypeError} If `source` is not a data source, or `listener` is not a function.
 */
export function inspect(
  source: AnySource,
  listener?: (record: InspectionRecord) => void,
): () => void {
  if (listener != null && typeof listener !== "function") {
    throw badArgument("listener", listener, "a function");
  }
  const host = new PluginHost(source);
  follow(
    host,
    new Secrets(host),
    listener ?? ((record) => console.log(`Abeyance: ${lineOf(record)}`)),
  );
  return () => host.lifetime.cancel();
}

/** Gives a listener the records, each once the operation behind it is over. */
export function follow(
  host: PluginHost,
  secrets: Secrets,
  listener: (record: InspectionRecord) => void,
): void {
  const { lifetime } = host;
  const tell = guarded(listener, host.onError);
  const waiting: InspectionRecord[] = [];

  function deliver(): void {
    for (const record of waiting.splice(0)) tell(record);
  }

  function add(given: object): void {
    if (lifetime.cancelled) return;
    if (!waiting.length) {
      secrets.refresh();
      queueMicrotask(deliver);
    }
    const fields = mapValues(
      given,
      (value) => typeof value === "string" ? secrets.hideIn(value) : value,
    );
    waiting.push({ ...fields, time: Date.now() } as InspectionRecord);
  }

  host.on("query", deliver);
  lifetime.onCancel(deliver);

  const { urls } = host.http;
  host.on("request", ({ request, isRetry, status = 0, duration }) => {
    const { method = "GET", cause = isWrite(request) ? "write" : "read" } = request;
    const url = urls.onWire(request.url);
    add({ type: "request", url, method, status, duration, cause: isRetry ? "retry" : cause });
  });
  host.on("hit", ({ spec: { url }, from }) => add({ type: "hit", url, from: from ?? url }));
  host.on("stale", (query, { cause, by }) => {
    const isNews = !query.isExpired || query.cause !== cause || query.isLoading;
    if (isNews) add({ type: "stale", url: query.spec.url, cause, ...by && { by } });
  });
  host.on("session", (session) => {
    if (session.change === "ended") return;
    const url = urlOf(session);
    add({ type: "login", url: url ? urls.address(url).url : "", change: session.change });
  });
}

function urlOf(session: SessionChange): string | undefined {
  if ("url" in session) return session.url;
  return "denyURLs" in session ? session.denyURLs[0] : session.allowURLs[0];
}
