// A server whose every step the simulation takes by hand.
import { Authors } from "./authors.js";
import { Faults } from "./faults.js";

export const PAGE_SIZE = 3;

const page = (rows, number, size) => rows.slice((number - 1) * size, number * size);

/** The parameter that gives rows another text, in the same outline. */
export const SHAPING = "lang=fr";

/** How each backend spells the model's one folder. */
export const BACKENDS = {
  django: {
    folder: "/rows/",
    one: (id) => [`/rows/${id}/`],
    many: (ids) => [ids.map((id) => `/rows/${id}/`)],
    list(rows, url) {
      const number = +(url.searchParams.get("page") ?? 1);
      if (number > 1 && !page(rows, number, PAGE_SIZE).length) {
        return { status: 404, body: { detail: "Invalid page." } };
      }
      const link = (to) =>
        to > 0 && page(rows, to, PAGE_SIZE).length
          ? `${url.origin}/rows/?${url.searchParams.has("lang") ? `${SHAPING}&` : ""}page=${to}`
          : null;
      return {
        body: {
          count: rows.length,
          next: link(number + 1),
          previous: link(number - 1),
          results: page(rows, number, PAGE_SIZE),
        },
      };
    },
  },
  wordpress: {
    folder: `/rows?per_page=${PAGE_SIZE}`,
    one: (id) => ["/rows", id],
    many: (ids) => ["/rows", ids],
    list(all, { searchParams }) {
      const rows = all.filter(({ id }) =>
        searchParams.get("include")?.split(",").includes(`${id}`) ?? true
      );
      const [number, size] = [+(searchParams.get("page") ?? 1), +searchParams.get("per_page")];
      const pages = Math.ceil(rows.length / size);
      if (rows.length && number > pages) return refusal(400, "rest_post_invalid_page_number");
      return {
        body: page(rows, number, size),
        headers: { "x-wp-total": rows.length, "x-wp-totalpages": pages },
      };
    },
  },
};

export const refusal = (status, code = "refused") => ({
  status,
  body: { code, message: code, detail: code },
});

export class Model {
  /** Requests on their way there or back. */
  exchanges = [];
  /** Users by valid token. */
  tokens = new Map();
  /** Users by refresh token. Each works once. */
  refreshTokens = new Map();
  /** The refresh tokens that have reached the client. */
  delivered = new Set();
  faults = new Faults();
  authors = new Authors(this.faults);
  /** The ids that the client has asked to delete. */
  doomed = new Set();
  /** A request for a row that lists may hold has failed, so their rows may be unchecked. */
  hasFailedDetail = false;
  /** Time is passing, so that an abort is a timeout. */
  isTimingOut = false;
  #backend;
  #style;
  #version = 0;
  #lastId = 8;
  #applied = new Set();
  #lastStamp = new Map();

  /**
   * With `isSplit`, lists, details and the replies to writes have an outline each. With `bySlug`,
   * rows are addressed by a slug, which at first spells the id of the next row. With `isShort`,
   * lists leave out a field. With `hasTimes`, rows have a time of edit.
   */
  constructor(backend, style) {
    this.#backend = backend;
    this.#style = style;
    // Both users have the same ids, so that a mix-up cannot hide.
    const rowsOf = (owner) => Array.from({ length: 8 }, (_, at) => this.#newRow(at + 1, owner));
    this.tables = { a: rowsOf("a"), b: rowsOf("b") };
  }

  /** Every exchange so far. */
  seen = [];

  fetch = (url, init) =>
    new Promise((resolve, reject) => {
      const exchange = { url: new URL(url), init, resolve, reject };
      this.exchanges.push(exchange);
      this.seen.push(exchange);
      this.authors.checkSigner(exchange);
      // A write that its sender gave up on has arrived by now, or never will.
      init.signal.addEventListener("abort", () => {
        if (this.exchanges.indexOf(exchange) % 2) this.arrive(exchange);
        this.#end(exchange, this.isTimingOut);
      });
    });

  arrive(exchange) {
    const { url, init } = exchange;
    const user = this.tokens.get(init.headers.authorization?.split(" ")[1]);
    const method = url.searchParams.get("_method") ?? init.method;
    exchange.reply ??= structuredClone(
      this.#answer(user, method, url, JSON.parse(init.body ?? "{}")),
    );
  }

  deliver(exchange, { status = 200, body, headers = {} } = exchange.reply) {
    this.#end(exchange, status >= 300);
    if (!exchange.init.signal.aborted) exchange.status = status;
    this.authors.noteReply(exchange, status, body);
    if (body?.refresh) this.delivered.add(body.refresh);
    // Not a Response, whose streams would make a run depend on the event loop.
    const bytes = new TextEncoder().encode(JSON.stringify(body) ?? "");
    exchange.resolve({
      status,
      ok: status < 300,
      statusText: "",
      headers: new Headers(headers),
      arrayBuffer: () => Promise.resolve(bytes),
    });
  }

  drop(exchange) {
    this.#end(exchange, true);
    exchange.reject(new TypeError("The connection was lost"));
  }

  edit(row, fields) {
    return Object.assign(row, fields, { version: ++this.#version });
  }

  /** Whether the reply to a write looks like a list's row. */
  get hasOneOutline() {
    return !this.#style.isSplit && !this.#style.isShort;
  }

  /** The key in the URL under which a row began. */
  keyOf(id) {
    return this.#style.bySlug ? id + 1 : id;
  }

  rowAt(user, key) {
    return this.tables[user].find((row) =>
      `${this.#style.bySlug ? row.slug : row.id}` === `${key}`
    );
  }

  /** A row as the server gives it in a `list`, as a `detail`, or in a `reply` to a write. */
  show(row, view, isShaped) {
    if (!row) return row;
    const shown = { ...row, text: isShaped ? "Bonjour" : "Hello", _links: {} };
    if (this.#style.hasTimes) shown.date_modified = `2026 ${row.version}`;
    if (this.#style.isShort && view !== "list") shown.body = "Long";
    if (!this.#style.isSplit) return shown;
    if (this.#backend === BACKENDS.wordpress) {
      return { ...shown, title: { ...view === "reply" && { raw: "" }, rendered: "" } };
    }
    return view === "list" ? shown : { ...shown, author: view === "detail" ? { id: 7 } : 7 };
  }

  /** A new refresh token begins as the old one does, which tells the login that it belongs to. */
  #renew(old) {
    const user = this.refreshTokens.get(old);
    if (!this.refreshTokens.delete(old)) return refusal(401, "token_not_valid");
    const [access, refresh] = [`${old}+access`, `${old}+`];
    this.tokens.set(access, user);
    this.refreshTokens.set(refresh, user);
    return { body: { access, refresh } };
  }

  #newRow(id, owner) {
    return {
      id,
      owner,
      version: 0,
      stamp: 0,
      note: 0,
      ...this.#style.bySlug && { slug: `${id + 1}` },
    };
  }

  #end(exchange, hasFailed) {
    const key = /rows\/(\d+)\/?$/.exec(exchange.url.pathname)?.[1];
    const isDetail = exchange.init.method === "GET" && key <= this.keyOf(this.#lastId);
    this.hasFailedDetail ||= hasFailed && isDetail;
    this.exchanges = this.exchanges.filter((other) => other !== exchange);
  }

  #answer(user, method, url, body) {
    if (url.pathname.endsWith("/batch/v1")) {
      const responses = body.requests.map((it) => ({
        status: 200,
        ...this.#answer(user, it.method, new URL(it.path, url), it.body ?? {}),
      }));
      return { status: 207, body: structuredClone({ responses }) };
    }
    if (url.pathname === "/refresh/") return this.#renew(body.refresh);
    if (!user) return refusal(401);
    if (url.pathname === "/logout/") {
      this.refreshTokens.delete(body.refresh);
      return { body: {} };
    }
    if (url.pathname.endsWith("/users/me")) return { body: { user } };
    if (url.pathname.includes("/memos")) return { status: 204 };
    const rows = this.tables[user];
    const [, key, action] = url.pathname.split("/rows")[1].split("/");
    const show = (row, view) => this.show(row, view, url.searchParams.has("lang"));
    if (!key && method === "GET") {
      return this.#backend.list(rows.map((row) => show(row, "list")), url);
    }
    const row = key ? this.rowAt(user, key) : this.#newRow(++this.#lastId, user);
    if (!row) return refusal(404, "rest_post_invalid_id");
    if (method === "GET") return { body: show(row, "detail") };
    if (action) {
      this.edit(row, { note: body.note });
      return { status: 204 };
    }
    const isMeant = method === "DELETE" ? this.doomed.has(row.id) : (body.id ?? row.id) === row.id;
    if (!isMeant) this.faults.push(`a write landed on another row, ${row.id}`);
    if (method === "DELETE") {
      rows.splice(rows.indexOf(row), 1);
      return { status: 204 };
    }
    if ((body.note ?? row.note) !== row.note) {
      this.faults.push("a save changed a field that was left alone");
    }
    if (body.slug && (this.rowAt(user, body.slug) ?? row) !== row) return refusal(400);

    const { stamp, slug } = body;
    if (this.#applied.has(stamp)) this.faults.push(`write ${stamp} was applied twice`);
    if (this.#lastStamp.get(row) > stamp) this.faults.push(`write ${stamp} overtook another`);
    this.#applied.add(stamp);
    if (key) this.#lastStamp.set(row, stamp);
    else rows.push(row);
    return { body: show(this.edit(row, { stamp, ...slug && { slug } }), "reply") };
  }
}
