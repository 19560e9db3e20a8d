// Preloaded into the examples of the docs: example.com is the stand-ins, with no network.
import { djangoSite } from "../stand_ins/django.js";
import { wordpressSite } from "../stand_ins/wordpress.js";

const [django, wordpress] = [djangoSite(), wordpressSite()];

globalThis.fetch = (url, init) =>
  (url.includes("/wp-json/") ? wordpress : django)(new Request(url, init));
