// A plugin's commands for looking at what a source does and holds.
import type { Cause } from "../base/mod.ts";
import { invalidateForApp, keyOfSpec, type Query } from "../cache/mod.ts";
import { ignore, isWrite } from "../http/mod.ts";
import { refresh } from "../live/mod.ts";
import { PARTS, type ReaderParts } from "./parts.ts";
import { type PluginHost, type Reporter, subscribeBy } from "./plugin_host.ts";

/** What a source has done. Its URLs may hold secrets. */
export type Activity =
  | { type: "request"; url: string; method: string; status: number; duration: number; cause: Cause }
  | { type: "hit"; url: string; from: string }
  | { type: "stale"; url: string; cause: Cause; by?: string };

/** One query, as it is now. */
export interface QueryInfo {
  readonly key: string;
  readonly url: string;
  /** Its kind and options, which tell apart the queries of one URL. */
  readonly variant: string;
  readonly state: "loading" | "failed" | "empty" | "stale" | "fresh";
  /** In milliseconds, if it has data. */
  readonly age: number | undefined;
  readonly watchers: number;
  readonly data: unknown;
  readonly error: unknown;
  refresh(): void;
  invalidate(): void;
}

const reportActivity: Reporter<Activity> = (parts, report) => {
  const { cache, transport, urls } = parts;
  transport.onRequest = report && ((request, isRetry) => {
    const { method = "GET", cause = isWrite(request) ? "write" : "read" } = request;
    const [url, start] = [urls.onWire(request.url), cache.clock.now()];
    return (status) => {
      const duration = cache.clock.now() - start;
      report({ type: "request", url, method, status, duration, cause: isRetry ? "retry" : cause });
    };
  });
  parts.onHit = report &&
    (({ spec: { url }, from }) => report({ type: "hit", url, from: from ?? url }));
  cache.onStale = report && ((query, { cause, by }) => {
    const isNews = !query.isExpired || query.cause !== cause || query.isLoading;
    if (isNews) report({ type: "stale", url: query.spec.url, cause, ...by && { by } });
  });
};

/** It may be called in the middle of an operation, and so must not use the source. */
export function onActivity(host: PluginHost, listener: (activity: Activity) => void): void {
  subscribeBy(host, "inspection", reportActivity, listener);
}

/** The tokens and nonces that the source has now. */
export function secretsOf(
  { [PARTS]: { credentials, options, sessions, urls } }: PluginHost,
): string[] {
  const all = [...credentials?.credentialsIn([urls.base ?? ""]) ?? [], ...sessions?.keys() ?? []];
  const header = new Headers(options.headers).get("authorization")?.replace(/^\w+ /, "");
  return [header, ...all.flatMap(({ tokens }) => [tokens.token, tokens.refreshToken])].flatMap((
    it,
  ) => it || []);
}

export function resolveURL({ [PARTS]: { urls } }: PluginHost, url: string): string {
  return urls.address(url).url;
}

/** Some of the queries whose URL has a text, the watched ones first, and how many there are. */
export function findQueries(
  { [PARTS]: parts }: PluginHost,
  text: string,
  limit: number,
): { found: QueryInfo[]; count: number } {
  const { watches } = parts.watchers;
  const all = [...watches.keys(), ...parts.cache.all().filter((query) => !watches.has(query))]
    .filter(({ spec }) => spec.url.toLowerCase().includes(text));
  return { found: all.slice(0, limit).map((query) => infoOf(parts, query)), count: all.length };
}

function infoOf(parts: ReaderParts, query: Query): QueryInfo {
  const { cache, watchers } = parts;
  const { spec, loaded, failure } = query;
  const settled = failure ? "failed" : !loaded ? "empty" : cache.isStale(query) ? "stale" : "fresh";
  return {
    key: keyOfSpec(spec),
    url: spec.url,
    variant: spec.variant,
    state: query.isLoading ? "loading" : settled,
    age: loaded ? cache.ageOf(query) : undefined,
    watchers: watchers.watches.get(query)?.watchers.size ?? 0,
    data: query.value,
    error: failure?.error,
    // A failure shows in its state.
    refresh: () => void refresh(parts, [spec], {}).catch(ignore),
    invalidate: () => void invalidateForApp(cache, [query]),
  };
}
