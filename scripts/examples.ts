// Serves the example apps, on the stand-ins unless real servers are named.
import { serveExamples } from "../examples/server.ts";
import { PASSWORD } from "../tests/servers/seed.js";
import { startDjango } from "../tests/stand_ins/django.js";
import { startWordpress } from "../tests/stand_ins/wordpress.js";
import { parseFlags } from "./flags.ts";

const flags = parseFlags({ django: "API_URL", wordpress: "WP_JSON_URL", port: "8000" });
const { django = startDjango().baseURL, wordpress = startWordpress().baseURL, port = 8000 } = flags;
const { addr } = serveExamples({ django, wordpress }, +port);
console.log(`Open http://127.0.0.1:${addr.port}/`);
if (!flags.django) {
  console.log(`Sign in to the to-do app as "demo", with the password "${PASSWORD}".`);
}
