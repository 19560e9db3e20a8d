// Loaded before the examples of the docs: example.com is the stand-ins, with no network.
import { djangoSite } from "../stand_ins/django.js";
import { wordpressSite } from "../stand_ins/wordpress.js";

let [django, wordpress] = [djangoSite(), wordpressSite()];

/** Undoes what the earlier examples of this process have written. */
export function resetSites() {
  [django, wordpress] = [djangoSite(), wordpressSite()];
  sessionStorage.clear();
}

/** The stand-in has no `@action`, so `POST /todos/1/finish/` becomes the PATCH that it stands for. */
function requestOf(url, init) {
  const [, todoURL] = /^(.*\/todos\/\d+\/)finish\/$/.exec(url) ?? [];
  if (!todoURL || init.method !== "POST") return new Request(url, init);
  const headers = new Headers(init.headers);
  headers.set("content-type", "application/json");
  return new Request(todoURL, { method: "PATCH", headers, body: JSON.stringify({ done: true }) });
}

globalThis.fetch = (url, init) =>
  (url.includes("/wp-json/") ? wordpress : django)(requestOf(url, init));
