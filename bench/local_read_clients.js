// How each contender holds all rows, watches the first page of a list, and edits with no network.
import process from "node:process";
import { memoryStorage } from "../tests/support/memory_storage.js";
import { PAGE_SIZE } from "./local_read_jobs.js";
import { BASE } from "./server.js";

const DOWNLOAD = "/rows/?page_size=1000";
const ORDERED_FIELDS = ["score", "title", "updated"];
const FILTERED_FIELDS = ["cost", "owner", "status"];
/** By its default, the locale's order, TanStack DB takes seconds to sort 100,000 texts. */
const COLLATION = { stringSort: "lexical" };

/** A DRF list with a filter for changed rows. Its `requests` are counted. */
function makeServer(rows) {
  const server = { requests: 0, isOffline: false, fetchFunc };
  function fetchFunc(href) {
    if (server.isOffline) return Promise.reject(new TypeError("Failed to fetch"));
    server.requests++;
    const url = new URL(href);
    const params = Object.fromEntries(url.searchParams);
    const { page = 1, page_size: size = PAGE_SIZE, updated__gte: since = "", ordering } = params;
    const listed = rows.filter(({ updated }) => updated >= since);
    if (ordering === "-updated") listed.sort((a, b) => a.updated < b.updated ? 1 : -1);
    url.searchParams.set("page", +page + 1);
    return Response.json({
      count: listed.length,
      next: page * size < listed.length ? url.href : null,
      results: listed.slice((page - 1) * size, page * size),
    });
  }
  return server;
}

/** A source that has downloaded all rows into a store in memory. */
export async function download(rows) {
  const { DjangoDataSource } = await import("../dist/esm/mod.js");
  const { keepOffline } = await import("../dist/esm/src/offline/mod.js");
  const server = makeServer(rows);
  const api = new DjangoDataSource({ baseURL: BASE, fetchFunc: server.fetchFunc, active: true });
  const offline = await keepOffline(api, {
    storage: memoryStorage(),
    folders: { "/rows/": { changedSince: "updated__gte" } },
  });
  const update = () => offline.download(DOWNLOAD);
  await update();
  return { api, server, update };
}

async function abeyance(rows) {
  const { api, server } = await download(rows);
  server.isOffline = true;
  return {
    watch({ filters, ordering }, onChange) {
      const params = { ordering };
      for (const [field, lookup, value] of filters) {
        params[lookup === "exact" ? field : `${field}__${lookup}`] = value;
      }
      const live = api.watchList("/rows/", { params });
      return { stop: live.subscribe(onChange), rows: () => live.getSnapshot().data };
    },
    edit: (changes) => api.patchOne("/rows/", changes, { queue: true }),
  };
}

/** Its indexes are built before any time is taken. */
async function tanstack(rows, indexedFields) {
  process.env.NODE_ENV = "production";
  const db = await import("tanstack-db-newest");
  const lookups = {
    exact: db.eq,
    gte: db.gte,
    icontains: (field, text) => db.ilike(field, `%${text}%`),
  };
  const collection = db.createCollection({
    getKey: ({ id }) => id,
    defaultStringCollation: COLLATION,
    sync: {
      sync({ begin, write, commit, markReady }) {
        begin();
        for (const value of rows) write({ type: "insert", value });
        commit();
        markReady();
      },
    },
    // With no network, an edit stays optimistic.
    onUpdate: () => new Promise(() => {}),
  });
  await collection.preload();
  const options = { compareOptions: { direction: "asc", nulls: "first", ...COLLATION } };
  for (const field of indexedFields) {
    collection.createIndex((row) => row[field], { indexType: db.BTreeIndex, options });
  }
  return {
    watch({ filters, ordering }, onChange) {
      const live = db.createLiveQueryCollection((builder) => {
        let query = builder.from({ row: collection });
        for (const [field, lookup, value] of filters) {
          query = query.where(({ row }) => lookups[lookup](row[field], value));
        }
        const field = ordering.replace("-", "");
        const direction = ordering.startsWith("-") ? "desc" : "asc";
        return query.orderBy(({ row }) => row[field], direction)
          .limit(PAGE_SIZE);
      });
      const subscription = live.subscribeChanges(onChange);
      return {
        stop() {
          subscription.unsubscribe();
          return live.cleanup();
        },
        rows: () => live.toArray,
      };
    },
    edit: ({ id, ...changes }) => collection.update(id, (draft) => Object.assign(draft, changes)),
  };
}

/** An index on a filter's field makes some of TanStack DB's lists faster, and others slower. */
export const LOCAL_CLIENTS = {
  abeyance,
  "orderings indexed": (rows) => tanstack(rows, ORDERED_FIELDS),
  "filters too": (rows) => tanstack(rows, [...ORDERED_FIELDS, ...FILTERED_FIELDS]),
};
