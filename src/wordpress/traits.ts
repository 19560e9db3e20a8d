import { asRow, isRow, type Row } from "../base/mod.ts";
import { withParam } from "../url/mod.ts";
import type { ServerTraits } from "../write/mod.ts";
import { mergesMembers } from "./copies.ts";
import { unescaped, WORDPRESS_TEXTS } from "./texts.ts";

/** The codes of the refusals that come before anything is saved. */
const EARLY_REFUSALS = [
  /^rest_(invalid_param|invalid_json|missing_callback_param|forbidden)$/,
  /^rest_(comment|upload|user)_/,
  /^rest_cannot_(publish|edit_others|assign_)/,
  /cannot_create/,
  /^(comment_|existing_user_|empty_content$|term_exists$)/,
];

/** The plain values that are set on a post once that is saved. */
const LATE_FIELDS = ["featured_media", "format", "sticky", "template"];

/** What WordPress does with writes. */
export const WORDPRESS_TRAITS: ServerTraits = {
  savesEditsOnly: true,
  mergesMembers,
  ownKeyFields: ["uuid"],
  assignedFields: ["id", "_links", "_embedded"],
  namesOfRecord: ({ id }) => id === undefined ? [] : [id],
  normalise: (text) => unescaped(text).replace(/<(br|hr) ?\/>/g, "<$1>"),
  // The ids of terms come back in the order of their names.
  isUnordered: (value) => value.every(Number.isInteger),
  // A draft's date is its time of edit, until someone sets another.
  followsSaves: (field, row) =>
    /^date(_gmt)?$/.test(field) && row.status !== "publish" && row.date === row.modified,
  isUnedited: ({ date, modified = date }) => date === modified,
  texts: WORDPRESS_TEXTS,
  authorOf: ({ author }) => author,
  fileField: "source_url",
  fileOf: ({ source_url, media_details }) => ({
    url: source_url,
    size: asRow(media_details).filesize,
  }),
  writableFieldsIn,
  // Only this context has the source of a text.
  sourceURLOf: (url) => withParam(url, "context", "edit"),
  listsWholeRows: true,
  listURLsOf,
  asksForNewestFirst: (url) => url.includes("orderby=id&order=desc"),
  isMissingRoute: ({ code }) => code === "rest_no_route",
  // The answers to a delete that needs `force`, and to a file of a forbidden type.
  isRefusal: ({ status, code }) => status === 501 || code === "rest_upload_unknown_error",
  partialSaves: {
    mayFollow: ({ code, status }) =>
      (status === 400 || status === 403) && typeof code === "string" &&
      !EARLY_REFUSALS.some((it) => it.test(code)),
    isSavedLate: (field, value) =>
      LATE_FIELDS.includes(field) || Array.isArray(value) || isRow(value) && !("raw" in value),
  },
  trash: { field: "status", value: "trash", isSkippedBy: ({ force }) => !!force },
};

function writableFieldsIn({ endpoints, schema }: Row): string[] | undefined {
  const saves = ({ methods }: Row): boolean => Array.isArray(methods) && methods.includes("POST");
  const endpoint = Array.isArray(endpoints) ? endpoints.map(asRow).find(saves) : undefined;
  const properties = asRow(asRow(schema).properties);
  const names = Object.keys(asRow(endpoint?.args));
  return names.length ? names.filter((name) => !asRow(properties[name]).readonly) : undefined;
}

/** Lists leave out drafts and other types of comment unless asked, and not every route can be asked. */
function listURLsOf(url: string, { type }: Row): string[] {
  const { origin, pathname } = new URL(url);
  const newestFirst = `${origin}${pathname}?orderby=id&order=desc&context=edit`;
  if (/\/media\/?$/.test(pathname)) return [newestFirst, url];
  if (!/\/comments\/?$/.test(pathname)) return [`${newestFirst}&status=any`, newestFirst, url];
  // The plain list leaves out the comments that wait for approval, so it proves nothing.
  return [withParam(`${newestFirst}&status=any`, "type", type ?? "comment")];
}
