// How records are shown, and described to OPTIONS.
import { storedNameOf } from "../draw.js";

export const BASE_URL = "https://site.test/wp-json";
export const USER = 7;
export const HIDDEN_BLOCK = "<!-- wp:hidden --><p>for later</p><!-- /wp:hidden -->";

const READ_ONLY = ["id", "modified", "modified_gmt", "type", "related_ids", "source_url"];

export const visibleTextOf = (raw) => raw.replace(HIDDEN_BLOCK, "");

/** The text that an app would put in a form, from a string, a `raw` or a `rendered`. */
export function textIn(value) {
  if (typeof value !== "object") return value;
  if (value.raw !== undefined) return value.raw;
  return value.rendered.replace(/^<div data-key="\d+">(.*)<\/div>$/, "$1").replaceAll("&amp;", "&");
}

export function represent(world, row, isEdit) {
  const { habits, database, server, random } = world;
  const { id, table, values: { file, ...values }, versions } = row;
  const timeOf = ({ time }) => new Date(time).toISOString().slice(0, 19);
  const text = (raw, rendered) => ({ ...isEdit && { raw }, rendered });
  // A draft's date follows each save.
  const date = timeOf(values.status === "draft" ? versions.at(-1) : versions[0]);
  const shown = { id, date, date_gmt: date, ...values };
  if (table !== "comments") {
    const modified = timeOf(versions.at(-1));
    Object.assign(shown, { modified, modified_gmt: modified, type: file ? "attachment" : "post" });
    shown.slug = row.slug;
    shown.title = text(values.title, values.title.replace(/&(?!amp;)/g, "&amp;"));
  }
  if ("content" in values) {
    const html = visibleTextOf(values.content);
    const rendered = habits.unstableHTML
      ? `<div data-key="${world.moment().tick}">${html}</div>`
      : html;
    shown.content = text(values.content, rendered);
  }
  if (server.showsAuthor(table)) shown.author = row.author;
  if (table === "posts" && habits.relatedIds) shown.related_ids = random(2) ? [1, 2, 3] : [3, 1, 2];
  if (file) {
    shown.mime_type = file.endsWith("png") ? "image/png" : "image/jpeg";
    shown.source_url = `https://site.test/uploads/${storedNameOf(database, row, "-")}`;
  }
  shown._links = {
    self: [{ href: `${BASE_URL}/wp/v2/${table}/${id}` }],
    collection: [{ href: `${BASE_URL}/wp/v2/${table}` }],
  };
  return shown;
}

export function describe({ server }, { name, fields }, isRow) {
  const typeOf = (it) => {
    if (fields[it]?.members || fields[it]?.isText) return "object";
    return { categories: "array", related_ids: "array", id: "integer", author: "integer" }[it] ??
      "string";
  };
  const byName = (names, more) =>
    Object.fromEntries(names.map((it) => [it, { type: typeOf(it), ...more }]));
  const author = server.showsAuthor(name) ? ["author"] : [];
  const writable = byName([...Object.keys(fields), "slug", "date", "date_gmt", ...author]);
  return {
    namespace: "wp/v2",
    endpoints: [
      { methods: ["GET"], args: { context: { type: "string" } } },
      { methods: isRow ? ["POST", "PUT", "PATCH"] : ["POST"], args: writable },
    ],
    schema: {
      properties: { ...writable, ...byName([...READ_ONLY, "mime_type"], { readonly: true }) },
    },
  };
}
