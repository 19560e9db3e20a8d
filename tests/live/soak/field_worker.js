import { makeEdits, makeValues, meaningsOf } from "./fields.js";

const KINDS = [
  { kind: "insert", weight: 6 },
  { kind: "patch", weight: 6 },
  { kind: "form", weight: 5 },
  { kind: "delete", weight: 3 },
];
const DETAILS_PER_WEIGHT = 2;

/** The app's user, who reads in the morning and queues writes during the day. */
export class FieldWorker {
  #run;
  #random;
  /** For each folder, the rows that were read or inserted today. */
  #items = new Map();
  #lastInserts = new Map();

  constructor(run, random) {
    this.#run = run;
    this.#random = random;
  }

  async read() {
    const { backend, page: { api }, tables } = this.#run;
    api.invalidate();
    for (const folder of backend.folders) {
      const items = [];
      for (const query of folder.lists) {
        const options = { allowStale: false, minimum: folder.minimum };
        for (const copy of await api.fetchList(folder.url + query, options)) {
          const row = tables.get(folder, copy.id);
          if (!row?.values) {
            throw new Error(`A fresh list has the deleted ${folder.table} ${copy.id}`);
          }
          items.push({ folder, id: copy.id, row, copy, shown: row.values });
        }
      }
      for (const item of this.#random.some(items, folder.weight * DETAILS_PER_WEIGHT)) {
        item.params = backend.detailParams(folder, this.#random);
        item.copy = await backend.fetchOne(api, folder, item.id, {
          params: item.params,
          allowStale: false,
        });
      }
      this.#items.set(folder, items);
    }
  }

  /** Queues one write. */
  async write() {
    const folder = this.#random.weighted(this.#run.backend.folders);
    const { kind } = this.#random.weighted(KINDS);
    const item = kind !== "insert" && this.#choose(folder, kind);
    if (!item) await this.#insert(folder);
    else if (kind === "delete") await this.#delete(item);
    else await this.#edit(item, kind);
  }

  #choose(folder, kind) {
    const items = this.#items.get(folder).filter((item) => {
      if (item.isDeleted || folder.frozen?.includes(item.id)) return false;
      if (kind === "delete") return !folder.kept?.includes(item.id);
      // A form needs the detail.
      return kind === "patch" || item.params;
    });
    // People come back to what they have just worked on.
    const touched = items.filter((item) => item.isTouched);
    return this.#random.pick(touched.length && this.#random.chance(0.3) ? touched : items);
  }

  async #insert(folder) {
    const last = this.#lastInserts.get(folder);
    const values = last && this.#random.chance(0.1) ? last : makeValues(folder, this.#random);
    this.#lastInserts.set(folder, values);
    const typed = this.#withSlip(folder, values);
    const item = { folder, shown: {}, params: values.file ? undefined : {} };
    item.insert = await this.#queue("insert", item, typed, async (backend, api, options) => {
      item.copy = await backend.insert(api, folder, typed, options);
    });
    item.id = item.copy.id;
    this.#items.get(folder).push(item);
  }

  async #edit(item, kind) {
    const { folder, id, params } = item;
    const edits = makeEdits(folder, this.#random, (name, value) => value !== item.shown[name]);
    const typed = this.#withSlip(folder, edits, item.shown);
    await this.#queue(kind, item, typed, async (backend, api, options) => {
      if (kind === "patch") return await backend.patch(api, folder, id, typed, options);
      const row = await backend.fetchOne(api, folder, id, { params });
      return await backend.saveForm(api, folder, row, typed, options);
    });
  }

  async #delete(item) {
    item.isDeleted = true;
    await this.#queue("delete", item, {}, (backend, api, options) => {
      return backend.delete(api, item.folder, item.copy, options);
    });
  }

  /** Now and then, puts in a value that the server will refuse. One that shows already is no edit. */
  #withSlip(folder, values, shown = {}) {
    const { slip = {} } = folder;
    const meanings = meaningsOf(folder, slip);
    const canSlip = Object.keys(slip).some((name) => name in values);
    const isNew = Object.keys(meanings).every((name) => meanings[name] !== shown[name]);
    return canSlip && this.#random.chance(0.08) && isNew ? { ...values, ...slip } : values;
  }

  async #queue(kind, item, typed, call) {
    const { backend, judge, page } = this.#run;
    const write = judge.add(kind, item, typed);
    const earlier = new Set(page.outbox.map(({ id }) => id));
    item.isTouched = true;
    await call(backend, page.api, { queue: true, headers: { "x-write": write.tag } });
    write.outboxId = page.outbox.find(({ id }) => !earlier.has(id))?.id;
    return write;
  }
}
