// How an app for the Django model calls its source.
import { DjangoDataSource } from "../../../../mod.ts";
import { InstantFile, readValues } from "../draw.js";
import { bedKeyOf } from "./serializers.js";
import { uuidOf } from "./server.js";

export class App {
  #world;
  #bookmarks;

  constructor(world) {
    this.#world = world;
    const folders = world.habits.uuid === "clientKey" ? { "/jobs/": { clientKey: "uuid" } } : {};
    this.offlineOptions = { user: "wren", folders };
  }

  createSource(options) {
    const keyOf = this.#world.habits.slugs ? (row) => row.slug : undefined;
    return new DjangoDataSource({ baseURL: "https://garden.test/api", keyOf, ...options });
  }

  watch(api) {
    const { habits, database, tables } = this.#world;
    const list = (table, query = "") => ({ table, live: api.watchList(`/${table}/${query}`) });
    // Links lead to single jobs, even where there is no list.
    this.#bookmarks ??= database.live("jobs").slice(0, habits.list === "none" ? 2 : 1)
      .map((row) => `/jobs/${row.slug ?? row.id}/`);
    const watchers = habits.noDetail
      ? []
      : this.#bookmarks.map((url) => ({ table: "jobs", live: api.watchOne(url) }));
    if (habits.list === "by-parent") watchers.push(list("jobs", "?bed=1"));
    else if (habits.list !== "none") watchers.push(list("jobs"));
    if (tables.scans) watchers.push(list("scans"));
    return [...watchers, list("beds")];
  }

  fetchOne(api, { folder }, row) {
    return api.fetchOne(`${folder}${row.slug ?? row.id}/`);
  }

  mayEdit() {
    return true;
  }

  beforeInsert({ name }, values) {
    const choosesUUID = name === "jobs" && this.#world.habits.uuid === "caller";
    return choosesUUID ? { ...values, uuid: uuidOf(this.#world.moment().tick) } : values;
  }

  insert(api, { folder, hasFile }, values, options) {
    if (!hasFile) return api.insertOne(folder, this.#bodyOf(values), options);
    const form = new FormData();
    for (const [name, value] of Object.entries(values)) {
      form.set(name, name === "file" ? new InstantFile(value) : value);
    }
    return api.insertOne(folder, form, options);
  }

  saveEdits(api, { folder }, { id, slug }, changes, options) {
    return api.patchOne(folder, { id, ...slug && { slug }, ...this.#bodyOf(changes) }, options);
  }

  saveWhole(api, { folder, fields }, form, changes, options) {
    const values = this.#bodyOf({ ...readValues(fields, form), ...changes });
    return api.updateOne(folder, { ...form, ...values }, options);
  }

  delete(api, { folder }, form, options) {
    return api.deleteOne(folder, form, options);
  }

  #bodyOf({ bed, ...values }) {
    return bed === undefined ? values : { ...values, [bedKeyOf(this.#world.habits)]: bed };
  }
}
