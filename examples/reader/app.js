import { WordpressReader } from "../abeyance.js";
import backends from "../backends.js";
import { cardFor } from "./post.js";

const POSTS = "/wp/v2/posts";
const $ = (selector) => document.querySelector(selector);

let requests = 0;
const wp = new WordpressReader({
  baseURL: backends.wordpress,
  active: true,
  refreshInterval: 60_000,
  fetchFunc(url, init) {
    $("#requests").textContent = `${++requests} request${requests === 1 ? "" : "s"}`;
    return fetch(url, init);
  },
});

let unsubscribe;

function route() {
  const slug = location.hash.slice("#/".length);
  unsubscribe?.();
  unsubscribe = (slug ? wp.watchOne(POSTS, slug) : wp.watchList(POSTS)).subscribe(show);
}

/** @param {import("../../mod.ts").Snapshot<object | null>} snapshot */
function show({ data, error, loading }) {
  const isList = Array.isArray(data);
  $("main").replaceChildren(...[data ?? []].flat().map((post) => cardFor(wp, post, !isList)));
  $("#status").textContent = error?.message ??
    (loading ? "Loading…" : data ? "" : "There is no such post.");
  $("#more").hidden = !isList || data.length >= data.total;
  $("#more").onclick = () => data.more().catch(({ message }) => $("#status").textContent = message);
}

addEventListener("hashchange", route);
route();
