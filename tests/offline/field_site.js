// A paged folder of visits with a `submit` action, on a device whose network can fail.
import { DjangoDataSource } from "../../mod.ts";
import { keepOffline } from "../../src/offline/mod.ts";
import { range } from "../support/helpers.js";
import { memoryStorage } from "../support/memory_storage.js";
import { quiet } from "../support/stage.js";

const PAGE_SIZE = 10;
const reply = (body, status = 200) => Response.json(body, { status });

export const FOLDERS = {
  "/visits/": { searchFields: ["title"], changedSince: "updated__gte" },
};

/** Use it with `using`. `intercept(name, answer)` may answer a request, as in `GET /visits/1/`. */
export function fieldSite(count = 25) {
  const baseURL = `http://127.0.0.1/${crypto.randomUUID().slice(0, 8)}`;
  const sources = [];
  let [minutes, lastId] = [0, 0];
  const now = () => new Date(Date.UTC(2020, 0, 1, 0, ++minutes, 0, 1)).toISOString();

  function list(url) {
    const { page = 1, ordering, ...filters } = Object.fromEntries(url.searchParams);
    const passes = (row, [name, value]) => {
      if (name === "updated__gte") return row.updated >= value;
      if (name === "search") return row.title.includes(value);
      return name === "site" ? row.site !== +value : !(name in row) || `${row[name]}` === value;
    };
    const rows = site.rows.filter((row) => Object.entries(filters).every((it) => passes(row, it)));
    if (ordering?.startsWith("-")) rows.reverse();
    const next = new URL(url);
    next.searchParams.set("page", +page + 1);
    return reply({
      count: rows.length,
      next: page * PAGE_SIZE < rows.length ? next.href : null,
      previous: page > 1 ? url.href : null,
      results: rows.slice((page - 1) * PAGE_SIZE, page * PAGE_SIZE).map(({ body: _, ...row }) =>
        row
      ),
    });
  }

  function answer(method, url, body) {
    const [folder, id, action] = url.pathname.split("/").slice(2);
    if (method === "OPTIONS") return reply({ name: "Visits" });
    if (folder !== "visits") return reply({ echo: body ?? null });
    if (body?.title === "") return reply({ title: ["This field may not be blank."] }, 400);
    if (!id) return method === "GET" ? list(url) : reply(site.add(body), 201);
    const row = site.rows.find((it) => it.id === +id);
    if (!row) return reply({ detail: "Not found." }, 404);
    if (action) {
      site.edit(row.id, { status: "submitted", submissions: row.submissions + 1 });
      return reply({ receipt: `R${row.id}` });
    }
    if (method === "DELETE") site.rows.splice(site.rows.indexOf(row), 1);
    else if (method !== "GET") site.edit(row.id, body);
    return method === "DELETE" ? new Response(null, { status: 204 }) : reply(row);
  }

  async function fetchFunc(href, { method, body: sent }) {
    if (site.isOffline) throw new TypeError("Failed to fetch");
    const url = new URL(href);
    const name = `${method} ${href.slice(baseURL.length)}`;
    const body = typeof sent === "string" ? JSON.parse(sent) : sent && Object.fromEntries(sent);
    site.log.push(name);
    const forward = () => answer(method, url, body);
    return await site.intercept?.(name, forward) ?? forward();
  }

  const site = {
    rows: [],
    log: [],
    storage: memoryStorage(),
    isOffline: false,
    writes: () => site.log.filter((name) => !/^(GET|OPTIONS)/.test(name)),
    add(fields) {
      const blank = { status: "draft", site: 1, submissions: 0, body: "", photo: null };
      site.rows.push({ ...blank, ...fields, id: ++lastId, updated: now() });
      return site.rows.at(-1);
    },
    edit(id, fields) {
      Object.assign(site.rows.find((it) => it.id === id), fields, { id, updated: now() });
    },
    /** The next write arrives, or with `"request"` does not, and gets no reply. */
    lose(part = "reply") {
      site.intercept = (name, forward) => {
        if (/^(GET|OPTIONS)/.test(name)) return;
        site.intercept = undefined;
        if (part === "reply") forward();
        throw new TypeError("Failed to fetch");
      };
    },
    async open(options) {
      const api = new DjangoDataSource({ baseURL, active: true, retry: 0, fetchFunc });
      sources.push(api);
      const given = { user: "wren", storage: site.storage, folders: FOLDERS, ...options };
      const offline = await keepOffline(api, given);
      const outbox = () => offline.outbox.getSnapshot().data;
      return {
        api,
        offline,
        outbox,
        states: () => outbox().map(({ state, reason }) => reason ?? state),
        downloads: () => offline.downloads.getSnapshot().data.map(({ url, total }) => [url, total]),
        /** Gives the function that reads the watcher's data. */
        async watch(live) {
          live.subscribe(() => {});
          await quiet();
          return () => live.getSnapshot().data;
        },
        async reconnect() {
          await offline.sync();
          site.isOffline = false;
          for (const _ of range(2)) await offline.sync();
          await quiet();
        },
        async close() {
          await offline.stop();
          api.dispose();
        },
      };
    },
    [Symbol.dispose]: () => sources.forEach((api) => api.dispose()),
  };
  for (const at of range(count)) site.add({ title: `Visit ${at}`, site: 2 - at % 2 });
  return site;
}

export const idsOf = (rows) => rows?.map(({ id }) => id);
