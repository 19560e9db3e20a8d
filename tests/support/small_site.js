// A Django source on a few tables in memory, with any routes, for tests of where features meet.
import { DjangoDataSource } from "../../mod.ts";
import { keepOffline } from "../../src/offline/mod.ts";
import { deferred } from "./helpers.js";
import { memoryStorage } from "./memory_storage.js";
import { quiet } from "./stage.js";

const reply = (body, status = 200) => Response.json(body, { status });

/** `tables` has rows by folder. A nested folder exists once its parent does. Use it with `using`. */
export function smallSite(tables, { keepsIds = true } = {}) {
  // A base of its own, so that no test hears another's tabs.
  const baseURL = `http://127.0.0.1/${crypto.randomUUID().slice(0, 8)}`;
  const sources = [];
  const gates = [];
  let lastId = 100;

  function answer({ method, path, params, body }) {
    if (method === "OPTIONS") return reply({ detail: "Not allowed." }, 405);
    const [, folder, key] = /^(.*\/)([^/]+)\/$/.exec(path);
    const parent = /^(.*\/)([^/]+)\/$/.exec(folder);
    if (parent && site.tables[parent[1]]?.some(({ id }) => `${id}` === parent[2])) {
      site.tables[path] ??= [];
    }
    const list = site.tables[path];
    if (list && method === "GET") return reply(list.filter((row) => passes(row, params)));
    if (list) {
      list.push({ ...body, id: keepsIds && body.id || ++lastId });
      return reply(list.at(-1), 201);
    }
    const rows = site.tables[folder] ?? [];
    const row = rows.find(({ id }) => `${id}` === key);
    if (!row) return reply({ detail: "Not found." }, 404);
    if (method !== "DELETE") return reply(Object.assign(row, body, { id: row.id }));
    rows.splice(rows.indexOf(row), 1);
    return new Response(null, { status: 204 });
  }

  async function fetchFunc(url, { method, body, headers }) {
    if (site.isOffline) throw new TypeError("Failed to fetch");
    const { pathname, searchParams: params } = new URL(url);
    const token = headers.authorization?.split(" ")[1];
    const request = {
      method,
      path: pathname.slice(9),
      params,
      body: body && JSON.parse(body),
      token,
    };
    site.requests.push(request);
    const gate = gates.find(({ matches }) => matches(request));
    if (gate) gates.splice(gates.indexOf(gate), 1);
    const status = await gate?.promise ?? (site.expired.includes(token) ? 401 : undefined);
    return status ? reply({ detail: "Refused." }, status) : answer(request);
  }

  const site = {
    tables: structuredClone(tables),
    requests: [],
    /** The tokens that get a 401. */
    expired: [],
    isOffline: false,
    storage: memoryStorage(),
    writes: () => site.requests.filter(({ method }) => !["GET", "OPTIONS"].includes(method)),

    open(options) {
      sources.push(
        new DjangoDataSource({ baseURL, active: true, retry: 0, fetchFunc, ...options }),
      );
      return sources.at(-1);
    },
    keep: (api, options) => keepOffline(api, { user: 1, storage: site.storage, ...options }),

    /** The next request of a method waits for the returned function, which may give it a status. */
    hold(method) {
      const { promise, resolve } = deferred();
      gates.push({ matches: (request) => request.method === method, promise });
      return (status) => {
        resolve(status);
        return quiet();
      };
    },

    async reconnect(offline) {
      await offline.sync();
      site.isOffline = false;
      await offline.sync();
      await quiet();
    },
    [Symbol.dispose]: () => sources.forEach((api) => api.dispose()),
  };
  return site;
}

function passes(row, params) {
  return [...params].every(([param, value]) => {
    const [field, lookup] = param.split("__");
    return value.split(",").includes(`${row[field]}`) !== (lookup === "not_in");
  });
}

/** Subscribes to a live query. `looks` has each different thing that `describe` has made of its data. */
export async function follow(live, describe = titlesOf) {
  const view = {
    looks: [],
    get data() {
      return live.getSnapshot().data;
    },
    get now() {
      return view.looks.at(-1);
    },
  };
  live.subscribe(({ data, error }) => {
    if (data === undefined && !view.looks.length && !error) return;
    const look = data ? describe(data) : error?.status ?? "nothing";
    if (look !== view.now) view.looks.push(look);
  });
  await quiet();
  return view;
}

export const titlesOf = (data) => [data].flat().map(({ title }) => title).join();
