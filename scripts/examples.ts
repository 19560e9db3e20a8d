// Serves the example apps, on the stand-ins unless real servers are named.
import { serveExamples } from "../examples/server.ts";
import { PASSWORD } from "../tests/servers/seed.js";
import { startFieldSite } from "../tests/stand_ins/django_field.js";
import { startWordpress } from "../tests/stand_ins/wordpress.js";
import { parseFlags } from "./flags.ts";

const flags = parseFlags({ django: "API_URL", wordpress: "WP_JSON_URL", port: "8000" });
const { django = startFieldSite().baseURL, wordpress = startWordpress().baseURL, port = 8000 } =
  flags;
const { addr } = serveExamples({ django, wordpress }, +port);
console.log(`Open http://127.0.0.1:${addr.port}/`);
if (!flags.django) {
  console.log(`Sign in to the field app as "demo", with the password "${PASSWORD}".`);
}
