// How an app for the WordPress model calls its source.
import { WordpressDataSource } from "../../../../mod.ts";
import { InstantFile } from "../draw.js";
import { BASE_URL } from "./records.js";

export class App {
  #world;

  constructor(world) {
    this.#world = world;
    // The slug is the one field of a post that is both unique and writable.
    const folders = world.habits.clientKey ? { "/wp/v2/posts": { clientKey: "slug" } } : {};
    this.offlineOptions = { folders };
  }

  async createSource(options) {
    const wp = new WordpressDataSource({ baseURL: BASE_URL, ...options });
    await wp.authorize("made-up");
    return wp;
  }

  watch(wp) {
    const { habits, tables } = this.#world;
    const list = (table, more) => {
      const params = { ...this.#contextOf(table), per_page: habits.pageSize, ...more };
      return { table: table.name, live: wp.watchList(table.folder, { params }) };
    };
    const drafts = habits.drafts ? [list(tables.posts, { status: "draft" })] : [];
    return [...Object.values(tables).map((table) => list(table)), ...drafts];
  }

  fetchOne(wp, table, { id }) {
    return wp.fetchOne(table.folder, id, { params: this.#contextOf(table) });
  }

  mayEdit(form, target) {
    return form.status !== "trash" && (!target.versions || this.#world.server.mayEdit(target));
  }

  /** The fields that a form had only as HTML, and its time of edit in seconds. */
  describe(form) {
    const isRendered = (name) => typeof form[name] === "object" && form[name].raw === undefined;
    return {
      rendered: ["title", "content"].filter(isRendered),
      modified: form.modified_gmt && Date.parse(`${form.modified_gmt}Z`) / 1000,
    };
  }

  beforeInsert(_, values) {
    return this.beforeUpdate(values);
  }

  /** An empty number input gives an empty string. */
  beforeUpdate(values) {
    const { habits, random } = this.#world;
    if (!values.meta || !habits.badMeta || random(4)) return values;
    return { ...values, meta: { ...values.meta, rating: "" } };
  }

  /** What the person corrects in a held write. */
  fixFor({ method, fields: { meta } }) {
    if (method === "DELETE" || meta?.rating !== "") return;
    return { fields: { meta: { ...meta, rating: 3 } }, edits: { "meta.rating": 3 } };
  }

  insert(wp, { folder }, { file, ...values }, options) {
    if (file) return wp.upload(new InstantFile(file), values, options);
    return wp.insertOne(folder, values, options);
  }

  /** An object written by hand is sent whole, so it has only the edited members of `meta`. */
  saveEdits(wp, { folder }, form, changes, options) {
    const members = Object.entries(changes.meta ?? {})
      .filter(([name, value]) => value !== form.meta?.[name]);
    const meta = changes.meta && { meta: Object.fromEntries(members) };
    return wp.updateOne(folder, { id: form.id, ...changes, ...meta }, options);
  }

  saveWhole(wp, { folder }, form, changes, options) {
    return wp.updateOne(folder, { ...form, ...changes }, options);
  }

  delete(wp, { folder, hasFile }, form, options) {
    const isForced = hasFile || this.#world.habits.forcedDeletes;
    return wp.deleteOne(folder, form, { ...options, ...isForced && { force: true } });
  }

  #contextOf({ name }) {
    const { context, comments } = this.#world.habits;
    const isForbidden = name === "comments" && comments === "view-only";
    return context === "edit" && !isForbidden ? { context } : {};
  }
}
