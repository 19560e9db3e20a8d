// How each client is asked for a screen's views: bare, or through its React hooks. `count` hears of
// each notification after a bare view's first state, or of each render of a component.
import * as tanstack from "@tanstack/react-query";
import { createElement } from "react";
import { create } from "react-test-renderer";
import { DjangoDataSource } from "../dist/esm/mod.js";
import { useLive } from "../dist/esm/src/react/mod.js";
import { BASE } from "./server.js";

/** `start` gets a function to report the view's state. `until` waits for its data to pass a test. */
function viewOf(start) {
  let state = {}, check;
  const stop = start((now) => {
    state = now;
    check?.();
  });
  const until = (test = Boolean) =>
    new Promise((resolve) => {
      check = () => state.data && test(state.data) && resolve();
      check();
    });
  return { stop, until, more: () => state.more() };
}

const bareView = (subscribe, read, count) =>
  viewOf((report) => {
    let isMounted = false;
    const stop = subscribe(() => {
      if (isMounted) count();
      report(read());
    });
    isMounted = true;
    report(read());
    return stop;
  });

const reactView = (useState, count) =>
  viewOf((report) => {
    const root = create(
      createElement(() => {
        count();
        report(useState());
        return null;
      }),
      { unstable_isConcurrent: true },
    );
    return () => root.unmount();
  });

function abeyance(fetchFunc, count, inReact) {
  const defaults = { afterUpdate: "replace" };
  const api = new DjangoDataSource({ baseURL: BASE, fetchFunc, active: true, defaults });
  function view(live) {
    const read = () => ({ data: live.getSnapshot().data, more: live.more });
    if (!inReact) return bareView(live.subscribe, read, count);
    return reactView(() => {
      const { data, error, loading, more } = useLive(live);
      return { data, error, loading, more };
    }, count);
  }
  return {
    list: (params, pollInterval) => view(api.watchList("/rows/", { params, pollInterval })),
    pages: () => view(api.watchList("/rows/")),
    row: (id) => view(api.watchOne(`/rows/${id}/`)),
    detail: (id) => view(api.watchOne(`/rows/${id}/`)),
    patch: (row) => api.patchOne("/rows/", row, { optimistic: true }),
  };
}

function tanstackQuery(fetchFunc, count, inReact) {
  // Or it would not poll outside a browser.
  tanstack.environmentManager.setIsServer(() => false);
  const client = new tanstack.QueryClient({ defaultOptions: { queries: { staleTime: Infinity } } });
  const get = async (url, init) => (await fetchFunc(url, init)).json();

  /** A bare view is told of the fields that our snapshots have, or of these. */
  function view(options, notifyOnChangeProps = ["data", "error", "isPending", "isFetching"]) {
    const isInfinite = !!options.getNextPageParam;
    if (inReact) {
      const useQuery = isInfinite ? tanstack.useInfiniteQuery : tanstack.useQuery;
      return reactView(() => {
        const { data, error, isPending, fetchNextPage } = useQuery(options, client);
        return { data, error, isPending, more: fetchNextPage };
      }, count);
    }
    const Observer = isInfinite ? tanstack.InfiniteQueryObserver : tanstack.QueryObserver;
    const observer = new Observer(client, { ...options, notifyOnChangeProps });
    const more = () => observer.fetchNextPage();
    const read = () => ({ data: observer.getCurrentResult().data, more });
    return bareView((listener) => observer.subscribe(listener), read, count);
  }

  const listOf = (params = {}) => ({
    queryKey: ["rows", "list", params],
    queryFn: async ({ signal }) =>
      (await get(`${BASE}/rows/?${new URLSearchParams(params)}`, { signal })).results,
  });
  const replace = (rows, row) => rows.map((old) => old.id === row.id ? { ...old, ...row } : old);
  const inPages = (data, row) => ({
    ...data,
    pages: data.pages.map((page) => ({ ...page, results: replace(page.results, row) })),
  });
  function show(row) {
    client.setQueriesData({ queryKey: ["rows", "list"] }, (rows) => replace(rows, row));
    client.setQueryData(["rows", "pages"], (data) => data && inPages(data, row));
  }
  return {
    list: (params, refetchInterval) => view({ ...listOf(params), refetchInterval }),
    pages: () =>
      view({
        queryKey: ["rows", "pages"],
        queryFn: ({ pageParam, signal }) => get(pageParam, { signal }),
        initialPageParam: `${BASE}/rows/`,
        getNextPageParam: (page) => page.next,
        select: ({ pages }) => pages.flatMap((page) => page.results),
      }),
    row: (id) =>
      view({ ...listOf(), select: (rows) => rows.find((row) => row.id === id) }, ["data"]),
    detail: (id) =>
      view({
        queryKey: ["rows", id],
        queryFn: ({ signal }) => get(`${BASE}/rows/${id}/`, { signal }),
      }),
    async patch(row) {
      show(row);
      show(await get(`${BASE}/rows/${row.id}/`, { method: "PATCH", body: JSON.stringify(row) }));
    },
  };
}

export const CLIENTS = { abeyance, tanstack: tanstackQuery };
