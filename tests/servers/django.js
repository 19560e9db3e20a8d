import { beside, connect, freePort, launch } from "./process.js";
import { django } from "./seed.js";

/** Starts the real Django site. `origins` may send it cookies. */
export async function startDjango(origins = []) {
  const folder = await Deno.makeTempDir({ prefix: "abeyance-django-" });
  await Deno.writeTextFile(`${folder}/seed.json`, JSON.stringify({ ...django, origins }));
  const port = freePort();
  const origin = `http://127.0.0.1:${port}`;
  const site = {
    origin,
    baseURL: `${origin}/api`,
    async start() {
      // Debian's packages belong to Debian's interpreter, not to any on PATH.
      site.kill = await launch(
        Deno.env.get("PYTHON") || "/usr/bin/python3",
        [beside(import.meta.url, "django_site.py"), folder, `${port}`],
        () => connect(port),
      );
    },
    async reset() {
      const { status } = await fetch(`${origin}/reset/`, { method: "POST" });
      if (status !== 204) throw new Error(`Cannot reset Django: ${status}`);
    },
    /** Sets the `lifetime` of new JWTs in seconds, or with no argument ends every login. */
    async control(settings = {}) {
      const headers = { "content-type": "application/json" };
      const { status } = await fetch(`${origin}/control/`, {
        method: "POST",
        headers,
        body: JSON.stringify(settings),
      });
      if (status !== 204) throw new Error(`Cannot control Django: ${status}`);
    },
    /** Reads an uploaded file, by the path of its URL. */
    readFile: (path) => Deno.readFile(folder + path),
    async stop() {
      await site.kill();
      await Deno.remove(folder, { recursive: true });
    },
  };
  await site.start();
  return site;
}
