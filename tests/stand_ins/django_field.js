// A stand-in for tests/servers/django_field.py, on which `npm run examples` runs the field app.
import names from "../servers/field_sites.json" with { type: "json" };
import { djangoSite } from "./django.js";
import { bodyOf, Refusal, refused, reply, serve } from "./serve.js";

const SIZE = 8;
const BLANK = ["This field may not be blank."];

const now = () => new Date().toISOString();

function newInspection(fields) {
  const uuid = crypto.randomUUID();
  return { uuid, status: "open", notes: "", photo: null, ...fields, updated_at: now() };
}

function freshTables() {
  const sites = names.structures.flatMap((it) => names.places.map((place) => `${place} ${it}`));
  const inspections = sites.map((site, index) => {
    const id = index + 1;
    const due = new Date(Date.UTC(2025, 4, 1 + id)).toISOString().slice(0, 10);
    return newInspection({ id, site, due, status: id % 4 ? "open" : "submitted" });
  });
  const findings = inspections.filter(({ id }) => id % 3 === 0).map(({ id }, index) => ({
    id: index + 1,
    uuid: crypto.randomUUID(),
    inspection: id,
    text: "Paint is flaking",
    severity: "minor",
  }));
  return { inspections, findings, lastId: 100 };
}

function passes(row, name, value) {
  if (name === "updated_at__gte") return new Date(row.updated_at) >= new Date(value);
  if (name !== "search") return !(name in row) || `${row[name]}` === value;
  const text = `${row.site} ${row.notes}`.toLowerCase();
  return value.toLowerCase().split(" ").every((word) => text.includes(word));
}

function pageOf(rows, url) {
  const params = [...url.searchParams].filter(([, value]) => value);
  const found = rows.filter((row) => params.every(([name, value]) => passes(row, name, value)));
  const [, minus, field] = /^(-?)(\w*)/.exec(url.searchParams.get("ordering") ?? "");
  found.sort((a, b) => (minus ? -1 : 1) * `${a[field]}`.localeCompare(`${b[field]}`));

  const page = +(url.searchParams.get("page") ?? 1);
  const results = found.slice((page - 1) * SIZE, page * SIZE);
  if (page > 1 && !results.length) throw new Refusal(404, { detail: "Invalid page." });
  const linkTo = (number) => {
    const link = new URL(url);
    link.searchParams.set("page", number);
    return link.href;
  };
  const next = page * SIZE < found.length ? linkTo(page + 1) : null;
  return { count: found.length, next, previous: page > 1 ? linkTo(page - 1) : null, results };
}

function validate({ site, text, severity }) {
  if (site?.trim() === "") throw new Refusal(400, { site: BLANK });
  if (text?.trim() === "") throw new Refusal(400, { text: BLANK });
  if (severity === "major" && text.trim().split(/\s+/).length < 3) {
    throw new Refusal(400, { text: ["Describe a major finding in three words or more."] });
  }
}

async function handle(tables, request) {
  const url = new URL(request.url);
  const [route, key, action] = url.pathname.split("/").slice(2);
  const rows = tables[route];
  const { id: _id, photo, ...fields } = await bodyOf(request);
  validate(fields);
  if (!key && request.method === "GET") return reply(pageOf(rows, url));
  if (!key) {
    const id = ++tables.lastId;
    rows.push({ id, ...route === "inspections" ? newInspection(fields) : fields });
    return reply(rows.at(-1), 201);
  }

  const row = rows.find(({ id }) => `${id}` === key);
  if (!row) return reply({ detail: "Not found." }, 404);
  if (request.method === "GET") return reply(row);
  if (request.method === "DELETE") {
    rows.splice(rows.indexOf(row), 1);
    return reply(undefined, 204);
  }
  if (row.status !== "open") return reply(["This inspection has been submitted."], 400);
  if (action === "submit") row.status = "submitted";
  if (photo) row.photo = `data:${photo.type};base64,${(await photo.bytes()).toBase64()}`;
  return reply(Object.assign(row, fields, { updated_at: now() }));
}

/** Starts Django's stand-in, with the field app's routes beside its own. */
export function startFieldSite() {
  const site = djangoSite();
  const tablesByUser = new Map();
  const server = serve(async (request) => {
    const { origin, pathname } = new URL(request.url);
    if (!/^\/api\/(inspections|findings)\//.test(pathname)) return site(request);
    const authorization = request.headers.get("authorization") ?? "";
    const me = await site(new Request(`${origin}/api/me/`, { headers: { authorization } }));
    if (!me.ok) return me;
    const { username } = await me.json();
    if (!tablesByUser.has(username)) tablesByUser.set(username, freshTables());
    return handle(tablesByUser.get(username), request).catch(refused);
  });
  return { ...server, baseURL: `${server.origin}/api` };
}
