// Whole screens, and how each client is asked for them. A view is told of every change that its
// client reports, apart from the call that gives it its first state.
import { BASE } from "./server.js";

const sleep = (milliseconds) => new Promise((resolve) => setTimeout(resolve, milliseconds));
const range = (count) => Array.from({ length: count }, (_, at) => at + 1);

/** `until` resolves once the view's data passes a test. */
function viewOf(subscribe, read, notified, extras) {
  let check;
  let isMounted = false;
  const stop = subscribe(() => {
    if (isMounted) notified();
    check?.();
  });
  isMounted = true;
  const until = (test = Boolean) =>
    new Promise((resolve) => {
      check = () => read() && test(read()) && resolve();
      check();
    });
  return { stop, until, ...extras };
}

export const CLIENTS = {
  async abeyance(fetchFunc, notified) {
    const { DjangoDataSource } = await import("../dist/esm/mod.js");
    const defaults = { afterUpdate: "replace" };
    const api = new DjangoDataSource({ baseURL: BASE, fetchFunc, active: true, defaults });
    const view = (live) =>
      viewOf(live.subscribe, () => live.getSnapshot().data, notified, { more: live.more });
    return {
      list: (params, pollInterval) => view(api.watchList("/rows/", { params, pollInterval })),
      pages: () => view(api.watchList("/rows/")),
      row: (id) => view(api.watchOne(`/rows/${id}/`)),
      detail: (id) => view(api.watchOne(`/rows/${id}/`)),
      patch: (row) => api.patchOne("/rows/", row, { optimistic: true }),
    };
  },

  async "query-core"(fetchFunc, notified) {
    const { environmentManager, InfiniteQueryObserver, QueryClient, QueryObserver } = await import(
      "@tanstack/query-core"
    );
    // Or it would not poll outside a browser.
    environmentManager.setIsServer(() => false);
    const client = new QueryClient({ defaultOptions: { queries: { staleTime: Infinity } } });
    const get = async (url, init) => (await fetchFunc(url, init)).json();
    // As React's tracking would: what a view of each kind reads.
    const STATUS = ["data", "error", "isPending", "isFetching"];
    const view = (observer) =>
      viewOf(
        (listener) => observer.subscribe(listener),
        () => observer.getCurrentResult().data,
        notified,
        {
          more: () => observer.fetchNextPage(),
        },
      );
    const listOf = (params = {}) => ({
      queryKey: ["rows", "list", params],
      queryFn: ({ signal }) =>
        get(`${BASE}/rows/?${new URLSearchParams(params)}`, { signal }).then(({ results }) =>
          results
        ),
    });
    const replace = (rows, row) => rows.map((old) => old.id === row.id ? { ...old, ...row } : old);
    const show = (row) => {
      client.setQueriesData({ queryKey: ["rows", "list"] }, (rows) => replace(rows, row));
      client.setQueryData(
        ["rows", "pages"],
        (data) =>
          data &&
          {
            ...data,
            pages: data.pages.map((page) => ({ ...page, results: replace(page.results, row) })),
          },
      );
    };
    return {
      list: (params, refetchInterval) =>
        view(
          new QueryObserver(client, {
            ...listOf(params),
            refetchInterval,
            notifyOnChangeProps: STATUS,
          }),
        ),
      pages: () =>
        view(
          new InfiniteQueryObserver(client, {
            queryKey: ["rows", "pages"],
            queryFn: ({ pageParam, signal }) => get(pageParam, { signal }),
            initialPageParam: `${BASE}/rows/`,
            getNextPageParam: (page) => page.next,
            select: ({ pages }) => pages.flatMap((page) => page.results),
            notifyOnChangeProps: STATUS,
          }),
        ),
      row: (id) =>
        view(
          new QueryObserver(client, {
            ...listOf(),
            select: (rows) => rows.find((row) => row.id === id),
            notifyOnChangeProps: ["data"],
          }),
        ),
      detail: (id) =>
        view(
          new QueryObserver(client, {
            queryKey: ["rows", id],
            queryFn: ({ signal }) => get(`${BASE}/rows/${id}/`, { signal }),
            notifyOnChangeProps: STATUS,
          }),
        ),
      async patch(row) {
        show(row);
        show(await get(`${BASE}/rows/${row.id}/`, { method: "PATCH", body: JSON.stringify(row) }));
      },
    };
  },
};

async function listAndRows(client, count, pollInterval) {
  const list = client.list(undefined, pollInterval);
  await list.until();
  const rows = range(count).map((id) => client.row(id));
  await sleep(10);
  return { list, rows };
}

/** `play` may give the time from which the screen is timed. */
export const SCREENS = {
  "search as you type: 12 keys, timed from the last": {
    server: { count: 10, latency: 300 },
    async play(client) {
      let view, typedAt;
      for (const length of range(12)) {
        await sleep(30);
        view?.stop();
        typedAt = performance.now();
        view = client.list({ search: "a".repeat(length) });
      }
      await view.until();
      return typedAt;
    },
  },
  "a tick among 1,000 watched rows": {
    server: { count: 1000, size: 1000 },
    prepare: (client) => listAndRows(client, 1000),
    async play(client, { rows }) {
      await client.patch({ id: 500, done: true });
      await rows[499].until(({ done }) => done);
    },
  },
  "polling a list with 25 watched rows, for 10 rounds": {
    server: { count: 25, latency: 1 },
    prepare: (client) => listAndRows(client, 25, 200),
    play: () => sleep(2100),
  },
  "infinite scroll to 50 pages, with an edit": {
    server: { count: 1000, size: 20, latency: 5 },
    async play(client) {
      const view = client.pages();
      await view.until();
      for (const page of range(49)) {
        if (page === 20) await client.patch({ id: 7, done: true });
        await view.more();
      }
      await view.until((rows) => rows.length === 1000 && rows[6].done);
    },
  },
  "list, detail and back, 10 times": {
    server: { count: 25, latency: 20 },
    async play(client) {
      for (const id of range(10)) {
        for (const open of [() => client.list(), () => client.detail(id)]) {
          const view = open();
          await view.until();
          view.stop();
        }
      }
    },
  },
  "1,000 optimistic patches in turn, on a watched list of 10,000": {
    server: { count: 10_000, size: 10_000 },
    prepare: (client) => listAndRows(client, 0),
    async play(client, { list }) {
      for (const id of range(1000)) await client.patch({ id: id * 10, title: "Edited" });
      await list.until((rows) => rows[9999].title === "Edited");
    },
  },
  "the same patches, all at once": {
    server: { count: 10_000, size: 10_000 },
    prepare: (client) => listAndRows(client, 0),
    async play(client, { list }) {
      await Promise.all(range(1000).map((id) => client.patch({ id: id * 10, title: "Edited" })));
      await list.until((rows) => rows[9999].title === "Edited");
    },
  },
};
