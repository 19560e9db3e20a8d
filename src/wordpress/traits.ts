import { withParam } from "../url/mod.ts";
import type { ServerTraits } from "../write/mod.ts";

/** What WordPress does with writes. */
export const WORDPRESS_TRAITS: ServerTraits = {
  savesEditsOnly: true,
  ownKeyFields: ["uuid", "id"],
  assignedFields: ["id"],
  plainValueOf: (value) => value.raw ?? value.id ?? value.url,
  isRendered: (value) => "rendered" in value,
  sourceOf: (value) => value.raw,
  isTimeOfEdit: (field) => /modified/i.test(field),
  // Only this context has the source of a text.
  sourceURLOf: (url) => withParam(url, "context", "edit"),
  listURLsOf,
  isMissingRoute: ({ code }) => code === "rest_no_route",
  // The answer to a delete that needs `force`.
  isRefusal: ({ status }) => status === 501,
  trash: { field: "status", value: "trash", isSkippedBy: ({ force }) => !!force },
};

/** Lists leave out drafts unless asked, and not every route can be asked. */
function listURLsOf(url: string): string[] {
  const newestFirst = `${url.split("?")[0]}?orderby=id&order=desc&context=edit`;
  return [...url.includes("/media") ? [] : [`${newestFirst}&status=any`], newestFirst, url];
}
