// The routes of the WordPress model.
import { OTHER } from "../database.js";
import { asSaved } from "../draw.js";
import { listOf, refusal } from "./lists.js";
import { describe, represent, USER, visibleTextOf } from "./records.js";

const BAD_META = {
  ...refusal(400, "rest_invalid_type", { param: "meta.rating" }),
  isPartial: true,
};

export class Server {
  visibleTextOf = visibleTextOf;
  #world;

  constructor(world) {
    this.#world = world;
  }

  handle({ url, body, write, ...request }) {
    const { tables, database, habits } = this.#world;
    const query = url.searchParams;
    const method = query.get("_method") ?? request.method;
    const [name, key] = url.pathname.split("/").slice(4);
    if (name === "users") return { status: 200, body: { id: USER, name: "Wren", slug: "wren" } };
    const table = tables[name];
    if (!table) return refusal(404, "rest_no_route");
    if (method === "OPTIONS") {
      if (!habits.options) return { status: 405 };
      return { status: 200, body: describe(this.#world, table, !!key) };
    }
    const row = key && database.find(name, key);
    if (key && (!row || row.isDeleted)) {
      return refusal(404, name === "comments" ? "rest_comment_invalid_id" : "rest_post_invalid_id");
    }
    if (method === "GET") return this.#read(table, row, query);
    if (row && !this.mayEdit(row)) return refusal(403, "rest_cannot_edit");
    if (method === "DELETE") return this.#delete(row, query, write);
    return this.#write(table, row, body, write);
  }

  #read({ name }, row, query) {
    const { habits, database } = this.#world;
    const isEdit = query.get("context") === "edit";
    if (name === "comments" && habits.comments === "view-only" && isEdit) {
      return refusal(403, "rest_forbidden_context");
    }
    const isPublic = (it) => !isEdit && it.values.status !== "draft" && !it.gone;
    const isReadable = (it) => this.mayEdit(it) || isPublic(it);
    const show = (it) => withFields(this.show(it, isEdit), query.get("_fields"));
    if (!row) {
      const all = database.rows.filter((it) => it.table === name && !it.isDeleted);
      return listOf(name, all, query, { isReadable, show });
    }
    return isReadable(row) ? { status: 200, body: show(row) } : refusal(403, "rest_forbidden");
  }

  #write(table, row, body, write) {
    const given = {};
    for (const name of [...Object.keys(table.fields), "file", "slug"]) {
      const isText = table.fields[name]?.isText && typeof body[name] === "object";
      // A text with only `rendered` is ignored.
      const value = isText ? body[name].raw : body[name];
      if (value !== undefined) given[name] = value;
    }
    const { slug, ...values } = asSaved(table.fields, given);
    // The post is saved before its meta is checked.
    const isRefused = values.meta?.rating === "";
    if (isRefused) delete values.meta;
    if (row) this.save(row, values, write);
    const saved = row || this.create(table, values, write, slug);
    return isRefused ? BAD_META : { status: row ? 200 : 201, body: this.show(saved) };
  }

  #delete(row, query, write) {
    const { database } = this.#world;
    if (["true", "1"].includes(query.get("force"))) {
      const previous = this.show(row);
      database.remove(row, write);
      return { status: 200, body: { deleted: true, previous } };
    }
    if (row.table === "media") return refusal(501, "rest_trash_not_supported");
    if (row.gone) return refusal(410, "rest_already_trashed");
    this.remove(row, write);
    return { status: 200, body: this.show(row) };
  }

  show(row, isEdit = true) {
    this.#world.database.shown.push(row);
    return represent(this.#world, row, isEdit);
  }

  create({ name, fields }, given, by, slug) {
    const { database, device } = this.#world;
    const values = { ...given };
    if (values.file) {
      values.title ??= values.file.split(".")[0];
      values.status = "inherit";
    }
    if (fields.meta) values.meta = { rating: 0, mood: "", ...values.meta };
    const row = database.insert(name, values, by);
    // Of the rows that are there from the start, every other one is the user's.
    row.author = by !== OTHER || !device && row.id % 2 ? USER : USER + 1;
    const wanted = slug ?? values.title?.toLowerCase().replace(/\W+/g, "-");
    const isTaken = database.live(name).some((it) => it.slug === wanted);
    row.slug = isTaken ? `${wanted}-${row.id}` : wanted;
    return row;
  }

  save(row, values, by) {
    const meta = values.meta && { meta: { ...row.values.meta, ...values.meta } };
    this.#world.database.update(row, { ...values, ...meta }, by);
    // A new status takes a post out of the trash.
    if (row.values.status !== "trash") row.gone = undefined;
  }

  remove(row, by) {
    this.#world.database.remove(row, by, row.table === "media" ? undefined : { status: "trash" });
    return true;
  }

  mayEdit({ table, author }) {
    return table !== "posts" || !this.#world.habits.ownPostsOnly || author === USER;
  }

  /** A client knows to ask for drafts with `status`. */
  listHides() {
    return false;
  }

  canRead() {
    return true;
  }

  showsAuthor(table) {
    return table !== "posts" || this.#world.habits.author;
  }
}

function withFields(record, names) {
  if (!names) return record;
  const wanted = names.split(",").map((name) => name.split(".")[0]);
  return Object.fromEntries(Object.entries(record).filter(([name]) => wanted.includes(name)));
}
