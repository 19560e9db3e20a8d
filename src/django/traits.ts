import type { ServerTraits } from "../write/mod.ts";

/** What DRF does with writes. */
export const DJANGO_TRAITS: ServerTraits = {
  savesEditsOnly: false,
  ownKeyFields: ["uuid", "pk", "id"],
  assignedFields: ["id", "pk"],
  // A relation is often read as an object and written as its key or link.
  plainValueOf: (value) => value.id ?? value.pk ?? value.url,
  sourceURLOf: (url) => url,
  listURLsOf: (url) => [url],
  // Waiting implements nothing.
  isRefusal: ({ status }) => status === 501,
};
