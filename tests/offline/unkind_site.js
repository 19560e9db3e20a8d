// A server in memory whose habits each test chooses, behind a network that loses what it is told to.
import { DjangoDataSource, WordpressDataSource } from "../../mod.ts";
import { keepOffline } from "../../src/offline/mod.ts";
import { memoryStorage } from "../support/memory_storage.js";

const reply = (body, status = 200) => Response.json(body, { status });
const isRead = (method) => method === "GET" || method === "OPTIONS";

/**
 * One folder. `save(row, body)` takes a body in, and may give a refusal. `show(row, isEdit)` and
 * `list(rows, params)` give it out. `writable` is what OPTIONS says, and `intercept(request)` may
 * answer first. Use it with `await using`.
 */
export async function unkindSite(rows, habits = {}) {
  const { isWordpress, writable, intercept, key = "id", offlineOptions } = habits;
  const { save = (row, body) => void Object.assign(row, body, { id: row.id }) } = habits;
  const { show = (row) => row, list = (all) => all } = habits;
  const folder = isWordpress ? "/wp/v2/posts" : "/jobs/";
  const baseURL = `http://127.0.0.1/${crypto.randomUUID().slice(0, 8)}`;
  let lastId = 1000;
  let loss;

  function describe(isRow) {
    if (!writable) return reply({}, 405);
    const fields = Object.fromEntries(writable.map((name) => [name, { read_only: false }]));
    if (isWordpress) return reply({ endpoints: [{ methods: ["POST"], args: fields }] });
    return reply({ actions: { [isRow ? "PUT" : "POST"]: fields } });
  }

  function answer({ method, name, params, body }) {
    const shown = (row) => show(row, method !== "GET" || params.get("context") === "edit");
    if (method === "OPTIONS") return describe(!!name);
    if (!name && method === "GET") return reply(list(site.rows.map(shown), params));
    const row = name ? site.rows.find((it) => `${it[key]}` === name) : site.add({});
    if (!row) return reply({ detail: "Not found." }, 404);
    if (method === "DELETE") {
      site.rows.splice(site.rows.indexOf(row), 1);
      return new Response(null, { status: 204 });
    }
    const refusal = method === "GET" ? undefined : save(row, body);
    return refusal ? reply(refusal, 400) : reply(shown(row), name ? 200 : 201);
  }

  async function fetchFunc(href, init) {
    const { pathname, searchParams: params } = new URL(href);
    const method = params.get("_method") ?? init.method;
    const lost = isRead(method) ? undefined : loss;
    if (site.isOffline || lost) site.isOffline = true;
    if (site.isOffline && lost !== "reply") throw new TypeError("Failed to fetch");
    const name = pathname.slice(9 + folder.length).replaceAll("/", "");
    const sent = init.body;
    const body = typeof sent === "string" ? JSON.parse(sent) : sent && Object.fromEntries(sent);
    const request = { method, name, params, body, cache: init.cache, signal: init.signal };
    site.requests.push(request);
    const response = await intercept?.(request, () => answer(request)) ?? answer(request);
    if (lost) throw new TypeError("Failed to fetch");
    return response;
  }

  const site = {
    folder,
    baseURL,
    rows: structuredClone(rows),
    requests: [],
    isOffline: false,
    add(fields) {
      site.rows.push({ ...fields, id: ++lastId });
      return site.rows.at(-1);
    },
    count: (method) => site.requests.filter((it) => it.method === method).length,
    writes: () => site.offline.outbox.getSnapshot().data,
    states: () => site.writes().map(({ state, reason }) => reason ?? state),

    /** Sends the outbox. With "request" or "reply", loses that of the first write and goes offline. */
    async sync(lose) {
      await site.offline.sync();
      [site.isOffline, loss] = [false, lose];
      await site.offline.sync();
      loss = undefined;
    },
    async [Symbol.asyncDispose]() {
      await site.offline.stop();
      site.api.dispose();
    },
  };
  const Source = isWordpress ? WordpressDataSource : DjangoDataSource;
  const keyOf = key === "id" ? undefined : (row) => row[key];
  site.api = new Source({ baseURL, active: true, retry: 0, fetchFunc, keyOf });
  site.offline = await keepOffline(site.api, {
    user: "wren",
    storage: memoryStorage(),
    ...offlineOptions,
  });
  return site;
}

/** Reads the list, and loses the network. Gives the rows. */
export async function readThenGoOffline(site, query = "") {
  const rows = await site.api.fetchList(site.folder + query);
  site.isOffline = true;
  return rows;
}

/** WordPress's `title` and `content`, which have their source only in edit context. */
export const withTexts = (render = (raw) => raw) => (row, isEdit) => {
  const text = (raw, rendered) => raw === undefined ? raw : { ...isEdit && { raw }, rendered };
  const { title, content } = row;
  return { ...row, title: text(title, title), content: text(content, render(content ?? "")) };
};
