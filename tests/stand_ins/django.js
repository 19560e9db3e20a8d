// A stand-in for tests/servers/django_site.py. One contract suite runs on both.
import { django } from "../servers/seed.js";
import { Accounts } from "./django_auth.js";
import { bodyOf, Refusal, refused, reply, serve } from "./serve.js";

const SIZE = 10;
const REQUIRED = ["This field is required."];

function paginate(route, rows, url) {
  const param = (name) => url.searchParams.get(name);
  const link = (exists, params) => {
    const next = new URL(url);
    for (const [name, value] of Object.entries(params)) next.searchParams.set(name, value);
    next.searchParams.sort();
    return exists ? next.href : null;
  };
  if (route === "cursor-todos") {
    const rest = rows.filter(({ id }) => id > +atob(param("cursor") ?? ""));
    const results = rest.slice(0, SIZE);
    return {
      next: link(rest.length > SIZE, { cursor: btoa(results.at(-1)?.id) }),
      previous: link(param("cursor"), { cursor: btoa(0) }),
      results,
    };
  }
  const count = rows.length;
  if (route === "offset-todos" || route === "optional-todos" && param("limit")) {
    const [limit, offset] = [+param("limit") || SIZE, +param("offset")];
    return {
      count,
      next: link(offset + limit < count, { limit, offset: offset + limit }),
      previous: link(offset, { limit, offset: Math.max(offset - limit, 0) }),
      results: rows.slice(offset, offset + limit),
    };
  }
  if (!route.endsWith("todos") || /^(all|optional)/.test(route)) return rows;
  const name = route === "renamed-todos" ? "p" : "page";
  const page = +(param(name) ?? 1);
  if (page > 1 && (page - 1) * SIZE >= count) throw new Refusal(404, { detail: "Invalid page." });
  return {
    count,
    next: link(page * SIZE < count, { [name]: page + 1 }),
    previous: link(page > 1, { [name]: page - 1 }),
    results: rows.slice((page - 1) * SIZE, page * SIZE),
  };
}

function validate({ title, done, file }, isPartial) {
  const refuse = (messages) => {
    throw new Refusal(400, { title: messages });
  };
  if (title === undefined && !isPartial) refuse(REQUIRED);
  if (title?.trim() === "") refuse(["This field may not be blank."]);
  if (title?.length > 100) refuse(["Ensure this field has no more than 100 characters."]);
  const fields = { title, done, file: file && `/media/${encodeURIComponent(file.name)}` };
  return Object.fromEntries(Object.entries(fields).filter(([, value]) => value !== undefined));
}

function refuseOrder({ address, lines, codes }) {
  const errors = {};
  if (!address.city) errors.address = { city: REQUIRED };
  if (lines.some((line) => !line.quantity)) {
    errors.lines = lines.map((line) => line.quantity ? {} : { quantity: REQUIRED });
  }
  if (codes.some(isNaN)) {
    errors.codes = { [codes.findIndex(isNaN)]: ["A valid integer is required."] };
  }
  return reply(Object.keys(errors).length ? errors : ["The shop is closed."], 400);
}

function freshState() {
  const tables = new Map([
    ["notes", [{ uuid: django.note, title: "A note" }]],
    ["serials", django.serials.map((id) => ({ id: JSON.rawJSON(id), title: `Serial ${id}` }))],
    ["documents", []],
    ...["", ...django.users].map((owner, index) => [
      `todos of ${owner}`,
      django.todos.map((todo) => ({ ...todo, id: todo.id + 100 * index })),
    ]),
  ]);
  return { tables, accounts: new Accounts(), lastId: 245, throttledAt: 0 };
}

async function handle(state, request) {
  const url = new URL(request.url);
  if (request.headers.has("x-forwarded-host")) url.host = request.headers.get("x-forwarded-host");
  const { method } = request;
  if (!/(\/|\.json)$/.test(url.pathname)) {
    return reply(undefined, 301, { location: `${url.pathname}/` });
  }
  const path = url.pathname.replace(/^\/api\/|(\/|\.json)$/g, "");
  const [route, key] = path.split("/");
  const body = await bodyOf(request);

  if (route === "auth") return state.accounts.handle(path.slice("auth/".length), request, body);
  if (route === "orders") return refuseOrder(body);
  if (route === "crash") return reply("<h1>Server Error (500)</h1>", 500);
  if (route === "throttled") {
    if (Date.now() < state.throttledAt + 1000) {
      return reply({ detail: "Request was throttled." }, 429, { "retry-after": "1" });
    }
    state.throttledAt = Date.now();
    return reply({ ok: true });
  }

  const usesSessions = route === "session-todos";
  const user = state.accounts.userOf(request, usesSessions);
  if (route === "me" && user) return reply({ username: user });
  const isTodos = /^(\w+-)?todos$/.test(route);
  const isPrivate = usesSessions || route === "my-todos" || route === "me";
  if (!user && (isPrivate || isTodos && method !== "GET")) {
    return reply(
      { detail: "Authentication credentials were not provided." },
      usesSessions ? 403 : 401,
    );
  }
  const rows = state.tables.get(isTodos ? `todos of ${isPrivate ? user : ""}` : route);
  if (!rows) return reply("<h1>Not Found</h1>", 404);
  if (request.headers.get("accept").includes("html")) {
    return reply("<html>The browsable API</html>");
  }

  const suffix = url.pathname.endsWith(".json")
    ? ".json"
    : url.searchParams.has("format")
    ? "/?format=json"
    : "/";
  const show = (row) => {
    if (route !== "linked-todos") return row;
    const { id, ...fields } = row;
    return { url: `${url.origin}/api/${route}/${id}${suffix}`, ...fields };
  };
  if (key === undefined && method === "POST") {
    rows.push({ id: ++state.lastId, ...isTodos && { done: false }, ...validate(body) });
    return reply(show(rows.at(-1)), 201);
  }
  if (key === undefined) {
    const done = url.searchParams.get("done");
    const words = url.searchParams.get("search")?.toLowerCase().split(" ") ?? [];
    const found = rows.filter((row) =>
      (!done || `${row.done}` === done) &&
      words.every((word) => row.title.toLowerCase().includes(word))
    );
    const page = paginate(route, found, url);
    return reply(page.results ? { ...page, results: page.results.map(show) } : page);
  }
  const index = rows.findIndex((row) => `${row.id?.rawJSON ?? row.id ?? row.uuid}` === key);
  if (index < 0) return reply({ detail: "Not found." }, 404);
  if (method === "DELETE") {
    rows.splice(index, 1);
    return reply(undefined, 204);
  }
  if (method !== "GET") Object.assign(rows[index], validate(body, method === "PATCH"));
  return reply(show(rows[index]));
}

/** A new site, as a function from `Request` to `Response`. */
export function djangoSite() {
  const state = freshState();
  return (request) => handle(state, request).catch(refused);
}

export function startDjango() {
  let site = djangoSite();
  const server = serve((request) => site(request));
  return { ...server, baseURL: `${server.origin}/api`, reset: () => site = djangoSite() };
}
