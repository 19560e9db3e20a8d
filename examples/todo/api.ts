import { DjangoDataSource, shareAcrossTabs, typed } from "abeyance";
import { keepOffline } from "abeyance/offline";
import type { components, paths } from "./schema.ts";

export type Todo = components["schemas"]["Todo"];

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

export const offline = await keepOffline(api);
