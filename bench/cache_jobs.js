// How each contender reads one object, and a whole list.
import { BASE } from "./server.js";

function dataSource(Source, fetchFunc) {
  const source = new Source({ baseURL: BASE, fetchFunc });
  source.activate();
  return {
    one: (id) => source.fetchOne(`/rows/${id}/`),
    all: () => source.fetchList("/rows/", { minimum: "100%" }),
  };
}

export const CLIENTS = {
  async abeyance() {
    const { DjangoDataSource } = await import("../dist/esm/mod.js");
    return (fetchFunc) => dataSource(DjangoDataSource, fetchFunc);
  },
  async relaks() {
    const module = await import("relaks-django-data-source");
    return (fetchFunc) => dataSource(module.DataSource ?? module.default.DataSource, fetchFunc);
  },
  async "query-core"() {
    const { QueryClient } = await import("@tanstack/query-core");
    return (fetchFunc) => {
      const client = new QueryClient({
        defaultOptions: { queries: { staleTime: Infinity, gcTime: Infinity } },
      });
      const get = async (url) => (await fetchFunc(url)).json();
      return {
        one: (id) =>
          client.fetchQuery({ queryKey: ["rows", id], queryFn: () => get(`${BASE}/rows/${id}/`) }),
        async all() {
          const { pages } = await client.fetchInfiniteQuery({
            queryKey: ["rows"],
            queryFn: ({ pageParam }) => get(pageParam),
            initialPageParam: `${BASE}/rows/`,
            getNextPageParam: (page) => page.next,
            pages: Infinity,
          });
          return pages.flatMap((page) => page.results);
        },
      };
    };
  },
};

export const CACHE_JOBS = {
  "a cached fetchOne among 5,000": { count: 5000, isCached: true },
  "50 pages at 20 ms each": { count: 500, size: 10, latency: 20 },
  "10,000 rows in 100 pages": { count: 10_000 },
};
