import { DjangoDataSource, shareAcrossTabs, typed } from "abeyance";
import { keepOffline } from "abeyance/offline";
import type { components, paths } from "./schema.ts";

export type Inspection = components["schemas"]["Inspection"];
export type Finding = components["schemas"]["Finding"];

const baseURL = document.querySelector<HTMLMetaElement>("meta[name=api]")?.content;
export const api = typed<paths, "/api">(
  new DjangoDataSource({
    baseURL,
    active: true,
    userURL: "/me/",
    defaults: { afterUpdate: "replace" },
  }),
);

api.addEventListener("authorization", ({ token }) => localStorage.setItem("token", token));
api.addEventListener("deauthorization", () => localStorage.removeItem("token"));
await api.authorize(localStorage.getItem("token"));
shareAcrossTabs(api);

export const offline = await keepOffline(api, {
  folders: {
    "/inspections/": {
      clientKey: "uuid",
      searchFields: ["site", "notes"],
      changedSince: "updated_at__gte",
    },
    "/findings/": { clientKey: "uuid" },
  },
});

/**
 * Options that queue a write with the others of its inspection. One that is held keeps back the
 * later ones, the submission too, while other inspections go on.
 */
export function queuedWith(inspection: Inspection) {
  return { queue: true, scope: inspection.id } as const;
}
