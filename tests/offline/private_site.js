import { record } from "../support/helpers.js";
import { DJANGO } from "../support/stage.js";
import { device } from "./device.js";

export const jwt = (claims) => `eyJ0.${btoa(JSON.stringify(claims))}.signature`;
export const titles = (rows = []) => rows.map(({ title }) => title);
export const ME = { userURL: "/me/" };

/** A site with a private list. A token or `site.cookie` names a user, as `ann-token-number-1` does. */
export function privateSite() {
  const site = device(DJANGO);
  const notes = {
    ann: [{ id: 1, title: "Ann's secret" }],
    bob: [{ id: 2, title: "Bob's secret" }],
  };
  Object.assign(site, { notes, expired: new Set(), asked: 0 });
  function fetchFunc(url, { method, headers, body }) {
    if (site.isOffline) return Promise.reject(new TypeError("Failed to fetch"));
    const token = headers.authorization?.split(" ")[1];
    const claims = token?.startsWith("eyJ") && JSON.parse(atob(token.split(".")[1]));
    const user = claims ? claims.user_id ?? claims.sub : token?.split("-")[0] ?? site.cookie;
    if (url.endsWith("/login/")) {
      site.cookie = JSON.parse(body).username;
      return new Response(null, { status: 204 });
    }
    const isMe = new URL(url).pathname.endsWith("/me/");
    if (isMe) site.asked++;
    if (!user || site.expired.has(token)) return Response.json({ detail: "No." }, { status: 401 });
    if (isMe) return Response.json({ pk: user });
    if (method === "GET") return Response.json(notes[user]);
    notes[user].push({ ...JSON.parse(body), id: 10 + notes[user].length });
    return Response.json(notes[user].at(-1), { status: 201 });
  }
  site.fetchAs = (user) => (url, init) =>
    fetchFunc(url, { ...init, headers: { authorization: `Token ${user}` } });
  const { open } = site;
  site.open = async ({ source, ...options } = {}) => {
    const page = await open({ ...options, source: { fetchFunc, ...source } });
    return { ...page, logins: record(page.api, "authentication") };
  };
  return site;
}
