// The real servers, as the offline scenarios need them.
import { DjangoDataSource, WordpressDataSource } from "../../../mod.ts";
import { startDjango } from "../../servers/django.js";
import { PASSWORD, wordpress } from "../../servers/seed.js";
import { startWordpress } from "../../servers/wordpress.js";

export const DJANGO = {
  name: "Django",
  Source: DjangoDataSource,
  start: startDjango,
  folder: "/todos/",
  options: { userURL: "/me/" },
  users: ["demo", "other"],
  fields: {},
  otherField: { done: true },
  invalid: { title: "Much too long ".repeat(10) },
  bulk: { path: "/bulk/", folder: "/all-todos/" },
  /** A new one each time. The first user has JWTs, and the second a token that `userURL` names. */
  async tokenOf(site, username) {
    const route = username === "demo" ? "jwt" : "token";
    const body = new URLSearchParams({ username, password: PASSWORD });
    const reply = await (await fetch(`${site.baseURL}/auth/${route}/`, { method: "POST", body }))
      .json();
    return reply.access ?? reply.token;
  },
  /** A token that does not say whose it is. */
  async keyOf(site, username) {
    const body = new URLSearchParams({ username, password: PASSWORD });
    const reply = await fetch(`${site.baseURL}/auth/token/`, { method: "POST", body });
    return (await reply.json()).token;
  },
  /** Ids go on from those of earlier tests, so none is fixed. */
  prepare: (other) => other.fetchList("/todos/"),
  privateFolder: "/my-todos/",
};

let logins = 0;

export const WORDPRESS = {
  name: "WordPress",
  Source: WordpressDataSource,
  start: startWordpress,
  folder: "/wp/v2/posts",
  users: ["admin", "writer"],
  fields: { status: "publish" },
  otherField: { comment_status: "closed" },
  invalid: { title: "Typed", status: "nonsense" },
  bulk: { path: "/wp-json/tests/bulk", folder: "/wp/v2/posts?_fields=id,title&orderby=id" },
  /** WordPress ignores spaces in a password, which makes each token a new one. */
  tokenOf: (_, name) => btoa(`${name}:${wordpress.password}${" ".repeat(3 * ++logins)}`),
  /** Only the posts that a test has made are reset. */
  async prepare(other) {
    const make = (title) =>
      other.insertOne("/wp/v2/posts", { title, status: "publish", comment_status: "open" });
    const second = await make("Second");
    return [await make("First"), second];
  },
  privateFolder: "/wp/v2/posts?status=draft",
};
