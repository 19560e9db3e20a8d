// Upload progress in real browsers, against the real Django.
import { assert, assertEquals } from "@std/assert";
import { delay } from "@std/async";
import { afterAll, beforeAll, describe, it } from "@std/testing/bdd";
import { startDjango } from "../servers/django.js";
import { launchBrowser } from "../support/browser.js";
import { forward } from "../support/proxy.js";
import { DEMO } from "../support/stage.js";
import { projectPath } from "../support/tools.js";
import { launchWebKit } from "../support/webkit.js";

const SIZE = 12_000_000;

/** Runs in the page. Gives the progress that it has heard, and the row or the error. */
async function upload({ size, login, url = "/documents/", options, aborts }) {
  const { DjangoDataSource } = await import("/abeyance.js");
  const api = new DjangoDataSource({ baseURL: "/api", active: true, ...options });
  await api.authenticate("/auth/token/", login);
  const [form, heard, controller] = [new FormData(), [], new AbortController()];
  form.set("title", size ? "Survey" : "");
  form.set("file", new File([new Uint8Array(size)], "survey.bin"));
  const onUploadProgress = (progress) => {
    heard.push(progress);
    if (aborts) controller.abort();
  };
  const outcome = await api.insertOne(url, form, { onUploadProgress, signal: controller.signal })
    .catch(({ name, message, fieldErrors }) => ({ name, message, fieldErrors }));
  return { heard, outcome };
}

for (const [name, launch] of [["Chromium", launchBrowser], ["WebKit", launchWebKit]]) {
  describe(`onUploadProgress in ${name}`, () => {
    let django, server, browser, page, sentHeaders;
    const withCookies = { credentials: "same-origin" };
    const run = (settings) => page.evaluate(upload, { size: SIZE, login: DEMO, ...settings });

    async function serve(request) {
      const { pathname } = new URL(request.url);
      const reply = (body, headers) => new Response(body, { headers });
      if (pathname === "/abeyance.js") {
        const bundle = await Deno.readFile(projectPath("dist/browser/abeyance.js"));
        return reply(bundle, { "content-type": "text/javascript" });
      }
      if (!pathname.startsWith("/api/")) {
        return reply("<p>", { "content-type": "text/html", "set-cookie": "admin=1; HttpOnly" });
      }
      if (pathname === "/api/moved/") {
        return new Response(null, { status: 301, headers: { location: "/api/documents/" } });
      }
      if (pathname === "/api/documents/") {
        sentHeaders = request.headers;
        // While nothing is read, the upload stands still, and the browser reports that far.
        await delay(400);
      }
      return await forward(request, django.origin).catch(() => Response.error());
    }

    beforeAll(async () => {
      django = await startDjango();
      server = Deno.serve({
        hostname: "127.0.0.1",
        port: 0,
        onListen() {},
        onError: () => new Response(),
      }, serve);
      browser = await launch();
      page = await browser.newPage();
      await page.goto(`http://127.0.0.1:${server.addr.port}/`);
    });
    afterAll(async () => {
      await browser?.close();
      await Promise.all([server?.shutdown(), django?.stop()]);
    });

    it("reports the bytes of a large file as they go", async () => {
      const { heard, outcome } = await run({ options: withCookies });
      const [first, last] = [heard[0], heard.at(-1)];
      assert(first.loaded < first.total && last.loaded === last.total, JSON.stringify(heard));
      assertEquals((await django.readFile(new URL(outcome.file).pathname)).length, SIZE);
    });

    it("sends the token, and no cookie that fetch would leave out", async () => {
      const { heard } = await run();
      assertEquals([sentHeaders.get("cookie"), sentHeaders.has("authorization")], [null, true]);
      // Only Chromium can do both.
      assertEquals([heard.length > 1, heard.at(-1).total >= SIZE], [name === "Chromium", true]);
    });

    it("fails as any write does: by a refusal, a redirect or an abort", async () => {
      const refused = await run({ options: withCookies, size: 0 });
      const moved = await run({ options: withCookies, size: 10, url: "/moved/" });
      const aborted = await run({ options: withCookies, aborts: true });
      assertEquals(Object.keys(refused.outcome.fieldErrors), ["title", "file"]);
      assert(moved.outcome.message.includes("redirected"), moved.outcome.message);
      assertEquals(aborted.outcome.name, "AbortError");
    });
  });
}
