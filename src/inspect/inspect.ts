import { badArgument, guarded, mapValues } from "../base/mod.ts";
import {
  type AnySource,
  attachPlugin,
  onFlush,
  type PluginHost,
  subscribe,
} from "../source/plugin_host.ts";
import { onActivity, resolveURL } from "../source/plugin_inspection.ts";
import { type InspectionRecord, lineOf } from "./records.ts";
import { Secrets } from "./secrets.ts";

/**
 * Reports what a source does, and why. With no listener, it logs one line for each record. Returns
 * the function that stops it.
 *
 * ```ts
 * import { DjangoDataSource } from "@abeyance/abeyance/django";
 * import { inspect } from "@abeyance/abeyance/inspect";
 *
 * const api = new DjangoDataSource({ baseURL: "https://example.com/api", active: true });
 * const stop = inspect(api);
 * await api.fetchList("/todos/"); // GET https://example.com/api/todos/: 200 in 12 ms (read)
 * stop();
 * ```
 */
export function inspect(
  source: AnySource,
  listener?: (record: InspectionRecord) => void,
): () => void {
  if (listener != null && typeof listener !== "function") {
    throw badArgument("listener", listener, "a function");
  }
  const host = attachPlugin(source);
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

  onFlush(host, lifetime, deliver);
  lifetime.onCancel(deliver);
  onActivity(host, add);
  subscribe(host, "session", (record) => {
    if (record.change === "ended") return;
    const [url] = "url" in record
      ? [record.url]
      : "allowURLs" in record
      ? record.allowURLs
      : record.denyURLs;
    add({ type: "login", url: url ? resolveURL(host, url) : "", change: record.change });
  });
}
