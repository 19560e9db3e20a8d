// The soak's app on WordPress. Its user is an Author, and the second editor an administrator.
import { WordpressDataSource } from "../../../mod.ts";
import { beside } from "../../servers/process.js";
import { wordpress } from "../../servers/seed.js";
import { startWordpress } from "../../servers/wordpress.js";
import * as field from "./fields.js";

const AUTHOR = 2;
/** Posts refer to these, and a save may look them up by name, so nobody renames or deletes them. */
const TAGS = [5, 6, 7, 8];
/** Old posts of the Author, who may therefore moderate their comments. */
const DISCUSSED = [1001, 1003, 1005];

/** WordPress stores `&` as `&amp;` or not, depending on who saves. */
const filtered = (text) => ({
  ...text,
  meaning: (value) => text.meaning(value).replaceAll("&amp;", "&"),
});

const FOLDERS = [
  {
    table: "posts",
    weight: 6,
    seeds: 0,
    hasAuthor: true,
    kept: DISCUSSED,
    contexts: ["view", "edit"],
    lists: [
      `?author=${AUTHOR}&orderby=id&per_page=20`,
      `?author=${AUTHOR}&orderby=id&status=draft&context=edit`,
    ],
    fields: {
      title: filtered(field.line),
      content: filtered(field.blocks),
      excerpt: filtered(field.line),
      status: field.oneOf("draft", "publish"),
      tags: field.someOf(...TAGS),
      "meta.mood": { ...field.oneOf("calm", "busy", "wet"), meaning: (value) => value ?? "" },
      "meta.rating": field.integer(1, 5),
    },
    slip: { "meta.rating": 10 },
    correct: (random) => ({ "meta.rating": 1 + random.below(5) }),
  },
  {
    table: "tags",
    weight: 1,
    seeds: 20,
    frozen: TAGS,
    isUnique: true,
    deleteParams: { force: true },
    lists: ["?per_page=50"],
    fields: { name: filtered(field.name), description: filtered(field.line) },
    correct: (random) => ({ name: field.name.make(random) }),
  },
  {
    table: "comments",
    weight: 2,
    seeds: 20,
    hasAuthor: true,
    lists: [`?post=${DISCUSSED}&orderby=id&per_page=30`],
    fields: {
      post: field.fixed({ ...field.oneOf(...DISCUSSED), meaning: Number }),
      content: filtered(field.lines),
    },
    correct: (random) => ({ content: field.lines.make(random) }),
  },
  {
    table: "media",
    weight: 1,
    seeds: 10,
    hasAuthor: true,
    contexts: ["view", "edit"],
    deleteParams: { force: true },
    lists: [`?author=${AUTHOR}&orderby=id&per_page=20`],
    fields: {
      title: filtered(field.line),
      caption: filtered(field.lines),
      alt_text: filtered(field.line),
      file: field.file,
    },
  },
].map((folder) => ({ url: `/wp/v2/${folder.table}`, ...folder }));

/** Puts values such as `meta.mood` into `meta`, beside the members that `row` has there. */
function nested(values, row = {}) {
  const body = { ...row };
  for (const [path, value] of Object.entries(values)) {
    const [name, member] = path.split(".");
    body[name] = member ? { ...body[name], [member]: value } : value;
  }
  return body;
}

function bodyOf({ file, ...values }) {
  if (!file) return nested(values);
  const form = new FormData();
  for (const [name, value] of Object.entries(values)) form.set(name, value);
  form.set("file", field.fileOf(file));
  return form;
}

export const WORDPRESS = {
  name: "WordPress",
  Source: WordpressDataSource,
  keyword: "Basic",
  folders: FOLDERS,
  watchedURL: "/wp/v2/posts?per_page=7",

  async start() {
    const site = await startWordpress();
    const copy = (name, to) =>
      Deno.copyFile(beside(import.meta.url, `../../servers/wordpress/${name}`), `${to}/${name}`);
    await copy("soak_plugin.php", `${site.root}/wp-content/mu-plugins`);
    await copy("soak_dump.php", site.root);
    const tokenOf = (login) => btoa(`${login}:${wordpress.password}`);
    const tokens = { mine: tokenOf("writer"), theirs: tokenOf("admin") };
    return { ...site, tokens, dumpURL: `${site.origin}/soak_dump.php` };
  },

  urlOf: (folder, id) => `${folder.url}/${id}`,
  bodyOf,
  /** The method and URL with which a plain client edits or deletes. */
  routeOf(kind, folder, id) {
    const query = new URLSearchParams({ _method: "DELETE", ...folder.deleteParams });
    return ["POST", `${folder.url}/${id}${kind === "delete" ? `?${query}` : ""}`];
  },

  detailParams: ({ contexts = ["view"] }, random) =>
    random.pick(contexts) === "edit" ? { context: "edit" } : {},
  fetchOne: (api, folder, id, options) => api.fetchOne(folder.url, id, options),
  insert: (api, folder, { file, ...values }, options) =>
    file
      ? api.upload(field.fileOf(file), values, options)
      : api.insertOne(folder.url, nested(values), options),
  patch: (api, folder, id, edits, options) =>
    api.updateOne(folder.url, nested(edits, { id }), options),
  saveForm: (api, folder, row, edits, options) =>
    api.updateOne(folder.url, nested(edits, row), options),
  delete: (api, folder, row, options) =>
    api.deleteOne(folder.url, row, { ...options, ...folder.deleteParams }),
};
