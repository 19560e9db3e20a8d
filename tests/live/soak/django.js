// The soak's app on Django: its folders, and how it reads and writes them.
import { DjangoDataSource } from "../../../mod.ts";
import { startDjango } from "../../servers/django.js";
import { PASSWORD } from "../../servers/seed.js";
import * as field from "./fields.js";

/** Other rows refer to these, so nobody deletes them. */
const BEDS = [1, 2, 3];

const FOLDERS = [
  { table: "beds", weight: 1, kept: BEDS, fields: { name: field.name, area: field.decimal } },
  {
    table: "plants",
    weight: 3,
    fields: {
      name: field.name,
      height: field.integer(1, 30),
      bed_id: field.oneOf(...BEDS),
      tags: field.someOf("herb", "shade", "sun", "tender"),
    },
    // A queued edit shows as it was written.
    formOf: ({ id, name, height, bed, bed_id = bed.id, tags }) => (
      { id, name, height, bed_id, tags: tags.map((tag) => tag.name ?? tag) }
    ),
  },
  {
    table: "observations",
    weight: 4,
    hasAuthor: true,
    fields: {
      title: field.line,
      notes: field.lines,
      weight: field.decimal,
      seen_at: field.dateTime,
      place: field.place,
    },
  },
  {
    table: "readings",
    // The newest are at the end.
    minimum: "100%",
    weight: 2,
    fields: { value: field.decimal, unit: field.oneOf("mm", "°C", "pH"), time: field.time },
  },
  {
    table: "remarks",
    weight: 2,
    lists: BEDS.map((id) => `?parent=${id}`),
    fields: { parent: field.fixed(field.oneOf(...BEDS)), text: field.lines },
  },
  {
    table: "chores",
    weight: 2,
    fields: { title: field.line, done: field.oneOf(false, true), due: field.dateTime },
  },
  {
    table: "visits",
    weight: 3,
    fields: { purpose: field.line, time: field.time, notes: field.lines },
  },
  {
    table: "photos",
    weight: 1,
    fields: { caption: field.lines, file: field.file },
    formOf: ({ id, caption }) => ({ id, caption }),
  },
].map((folder) => ({ url: `/${folder.table}/`, lists: [""], seeds: 20, ...folder }));

function bodyOf(values) {
  if (!values.file) return values;
  const form = new FormData();
  form.set("caption", values.caption);
  form.set("file", field.fileOf(values.file));
  return form;
}

async function logIn(site, username) {
  const body = new URLSearchParams({ username, password: PASSWORD });
  const response = await fetch(`${site.baseURL}/auth/token/`, { method: "POST", body });
  return (await response.json()).token;
}

export const DJANGO = {
  name: "Django",
  Source: DjangoDataSource,
  sourceOptions: { userURL: "/me/" },
  offlineOptions: { folders: { "/visits/": { clientKey: "uuid" } } },
  keyword: "Token",
  folders: FOLDERS,
  watchedURL: "/observations/?page_size=7",

  async start() {
    const site = await startDjango();
    const tokens = { mine: await logIn(site, "demo"), theirs: await logIn(site, "other") };
    return { ...site, tokens, dumpURL: `${site.baseURL}/dump/` };
  },

  urlOf: (folder, id) => `${folder.url}${id}/`,
  bodyOf,
  /** The method and URL with which a plain client edits or deletes. */
  routeOf: (kind, folder, id) => [kind === "delete" ? "DELETE" : "PATCH", `${folder.url}${id}/`],

  detailParams: () => ({}),
  fetchOne: (api, folder, id, options) => api.fetchOne(`${folder.url}${id}/`, options),
  insert: (api, folder, values, options) => api.insertOne(folder.url, bodyOf(values), options),
  patch: (api, folder, id, edits, options) => api.patchOne(folder.url, { id, ...edits }, options),
  saveForm: (api, folder, row, edits, options) =>
    api.updateOne(folder.url, { ...folder.formOf?.(row) ?? row, ...edits }, options),
  delete: (api, folder, row, options) => api.deleteOne(folder.url, row, options),
};
