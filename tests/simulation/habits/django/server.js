// The routes of the Django model.
import { listOf } from "./lists.js";
import { describe, jobsOf, represent, validate } from "./serializers.js";

const NOT_FOUND = { status: 404, body: { detail: "Not found." } };
const NOT_ALLOWED = { status: 405, body: { detail: "Method not allowed." } };

export const uuidOf = (serial) => `5eed0000-0000-4000-8000-${`${serial}`.padStart(12, "0")}`;

export class Server {
  #world;

  constructor(world) {
    this.#world = world;
  }

  handle(request) {
    const { tables, database, habits } = this.#world;
    const [, , name, key] = request.url.pathname.split("/");
    const table = tables[name];
    if (!table) return NOT_FOUND;
    const row = key && database.live(name).find((it) => `${it.slug ?? it.id}` === key);
    if (request.method === "OPTIONS") {
      if (!habits.options) return NOT_ALLOWED;
      const actions = key && !row ? undefined : { [key ? "PUT" : "POST"]: describe(habits, table) };
      return { status: 200, body: { name, description: "", actions } };
    }
    if (!key) return this.#handleFolder(table, request);
    if (request.method === "GET" && !this.#hasDetail(name)) return NOT_ALLOWED;
    return row ? this.#handleRow(table, row, request) : NOT_FOUND;
  }

  #handleFolder(table, { method, url, body, write }) {
    const { habits, database } = this.#world;
    if (method === "POST") {
      const { values, errors } = validate(this.#world, table, body, {});
      if (errors) return { status: 400, body: errors };
      return { status: 201, body: this.show(this.create(table, values, write)) };
    }
    const kind = this.#listKindOf(table.name);
    if (method !== "GET" || kind === "none") return NOT_ALLOWED;
    const list = listOf(habits, kind, database.live(table.name), url, (row) => this.show(row));
    return list ? { status: 200, body: list } : { status: 404, body: { detail: "Invalid page." } };
  }

  #handleRow(table, row, { method, body, write }) {
    if (method === "DELETE") {
      const isRemoved = this.remove(row, write);
      return isRemoved ? { status: 204 } : { status: 409, body: { detail: "The bed is in use." } };
    }
    if (method === "POST") return NOT_ALLOWED;
    if (method !== "GET") {
      const isPartial = method === "PATCH";
      const { values, errors } = validate(this.#world, table, body, { row, isPartial });
      if (errors) return { status: 400, body: errors };
      this.save(row, values, write);
    }
    return { status: 200, body: this.show(row) };
  }

  show(row) {
    this.#world.database.shown.push(row);
    return represent(this.#world, row);
  }

  create({ name, hasFile }, values, by) {
    const { habits, database } = this.#world;
    const uuid = name === "jobs" && habits.uuid && { uuid: uuidOf(this.#world.moment().tick) };
    const row = database.insert(name, { ...hasFile && { title: "" }, ...uuid, ...values }, by);
    this.#giveSlug(row);
    return row;
  }

  save(row, values, by) {
    const { title } = row.values;
    this.#world.database.update(row, values, by);
    if (row.values.title !== title) this.#giveSlug(row);
  }

  /** A bed with jobs is protected, and so are the two that every job may name. */
  remove(row, by) {
    const { database } = this.#world;
    if (row.table === "beds" && (row.id <= 2 || jobsOf(database, row.id).length)) return false;
    database.remove(row, by);
    return true;
  }

  /** Whether the folder's plain list answers, but without this row. */
  listHides({ table }) {
    return this.#listKindOf(table) === "by-parent";
  }

  /** Whether its own URL or the plain list shows it. */
  canRead({ table }) {
    return this.#hasDetail(table) || !["none", "by-parent"].includes(this.#listKindOf(table));
  }

  showsAuthor() {
    return false;
  }

  #hasDetail(table) {
    return table !== "jobs" || !this.#world.habits.noDetail;
  }

  #listKindOf(table) {
    return table === "jobs" ? this.#world.habits.list : "whole";
  }

  /** A slug follows its title, and a free one is used again. */
  #giveSlug(row) {
    const { habits, database } = this.#world;
    if (!habits.slugs || row.table !== "jobs") return;
    const slug = row.values.title.trim().toLowerCase().replace(/\W+/g, "-");
    const isTaken = database.live("jobs").some((it) => it !== row && it.slug === slug);
    row.slug = isTaken ? `${slug}-${row.id}` : slug;
  }
}
