import { asRow } from "../base/mod.ts";
import { keyOfSpec, type Query, type Spec } from "../cache/mod.ts";
import { ignore } from "../http/mod.ts";
import type { CacheHandle, PluginHost } from "../plugin/mod.ts";

/** One query, as it is now. */
export interface QueryInfo {
  readonly key: string;
  readonly url: string;
  /** Its kind and options, which tell apart the queries of one URL. */
  readonly variant: string;
  /** A `local` one shows a plugin's answer, and an `offline` one data that it cannot refresh. */
  readonly state: "loading" | "local" | "offline" | "failed" | "empty" | "stale" | "fresh";
  /** The download that its local answer is from. */
  readonly from: string | undefined;
  /** In milliseconds, if it has data. */
  readonly age: number | undefined;
  readonly watchers: number;
  readonly data: unknown;
  readonly error: unknown;
  refresh(): void;
  invalidate(): void;
}

/** Some of the queries whose URL has a text, the watched ones first, and how many there are. */
export function findQueries(
  host: PluginHost,
  text: string,
  limit: number,
): { found: QueryInfo[]; count: number } {
  const watched = host.watchers.counts();
  const all = [...watched.keys(), ...host.cache.all().filter((query) => !watched.has(query))]
    .filter(({ spec }) => spec.url.toLowerCase().includes(text));
  const found = all.slice(0, limit).map((query) => infoOf(host, query, watched.get(query) ?? 0));
  return { found, count: all.length };
}

function infoOf({ cache, reads }: PluginHost, query: Query, watchers: number): QueryInfo {
  const { spec } = query;
  const local = reads.local.find(spec, query);
  return {
    key: keyOfSpec(spec),
    url: spec.url,
    variant: variantOf(spec),
    state: local && !query.isLoading ? "local" : stateOf(cache, query),
    from: local?.from,
    age: query.loaded ? cache.ageOf(query) : undefined,
    watchers,
    data: local ? local.value : query.value,
    error: query.failure?.error,
    refresh(): void {
      // A failure shows in its state.
      reads.refresh([spec], {}).catch(ignore);
    },
    invalidate(): void {
      cache.invalidate([query], { cause: "invalidate" });
      cache.flush();
    },
  };
}

function variantOf({ kind, options, page }: Spec): string {
  const given = Object.entries(options).filter(([, value]) => value !== undefined);
  const texts = given.map(([name, value]) =>
    `${name}: ${typeof value === "function" ? "function" : value}`
  );
  return [kind === "page" ? `page ${page}` : kind, ...texts].join(", ");
}

function stateOf(cache: CacheHandle, query: Query): QueryInfo["state"] {
  if (query.isLoading) return "loading";
  const isUnreachable = ["network", "timeout"].includes(`${asRow(query.failure?.error).kind}`);
  if (query.failure) return query.loaded && isUnreachable ? "offline" : "failed";
  if (!query.loaded) return "empty";
  return cache.isStale(query) ? "stale" : "fresh";
}
