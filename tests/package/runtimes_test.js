// The emitter tests again where `Event` is another class, and the ways in that need no install.
import { assert, assertEquals } from "@std/assert";
import { afterAll, beforeAll, describe, it } from "@std/testing/bdd";
import { startDjango } from "../servers/django.js";
import { outputOf } from "../../scripts/command.ts";
import { launchBrowser, openPage } from "../support/browser.js";
import { projectPath } from "../support/tools.js";
import { JOB_RESULT, NODES, PLUGIN_RESULT } from "./expected.js";

const TYPES = { js: "text/javascript", ts: "application/typescript" };

describe("other runtimes", () => {
  let folder, django, browser, server, origin;

  async function serveFile({ url }) {
    const { pathname } = new URL(url);
    const type = TYPES[pathname.split(".").at(-1)];
    if (!type) return new Response("<!doctype html>", { headers: { "content-type": "text/html" } });
    const path = pathname.startsWith("/built/")
      ? folder + pathname.slice(6)
      : projectPath(pathname.slice(1));
    return new Response(await Deno.readFile(path), { headers: { "content-type": type } });
  }

  /** Bundles the emitter tests, but for the one that takes the platform for its model. */
  async function bundleTests(name, importMap) {
    const files = [...Deno.readDirSync(projectPath("tests/emitter"))].filter((file) =>
      file.name !== "platform_test.js"
    );
    // Dynamic, since a bundler drops bare imports from a package without side effects.
    const imports = files.map((file) =>
      `await import("${import.meta.resolve(`../emitter/${file.name}`)}");`
    );
    await Deno.writeTextFile(`${folder}/tests.js`, imports.join("\n"));
    await outputOf(Deno.execPath(), [
      "bundle",
      "--import-map",
      projectPath(importMap),
      "-o",
      `${folder}/${name}`,
      `${folder}/tests.js`,
    ]);
  }

  beforeAll(async () => {
    folder = await Deno.makeTempDir({ prefix: "abeyance-runtimes-" });
    server = Deno.serve({ hostname: "127.0.0.1", port: 0, onListen() {} }, serveFile);
    origin = `http://127.0.0.1:${server.addr.port}`;
    django = await startDjango();
    browser = await launchBrowser();
  });
  afterAll(async () => {
    await browser?.close();
    await Promise.all([server.shutdown(), django?.stop()]);
    await Deno.remove(folder, { recursive: true });
  });

  for (const [name, node] of Object.entries(NODES)) {
    it(`the emitter tests pass on ${name}`, async () => {
      await bundleTests("node.mjs", "tests/std/import_map.json");
      const report = await outputOf(node, ["--test", "--test-reporter=tap", `${folder}/node.mjs`]);
      assert(/^# pass (\d+)/m.exec(report)[1] > 80, report);
    });
  }

  it("the emitter tests pass in Chromium", async () => {
    await bundleTests("browser.js", "tests/package/browser/import_map.json");
    const page = await openPage(browser, origin);
    const outcomes = await page.evaluate(() =>
      import("/built/browser.js").then(() => globalThis.outcomes)
    );
    assertEquals([outcomes.filter((line) => line !== "ok"), outcomes.length > 80, page.problems], [
      [],
      true,
      [],
    ]);
  });

  it("the bundles of the sources have no code of the plugins", async () => {
    const marks = /indexedDB|tmp-id-|attachShadow/;
    const hasCode = async (path) =>
      marks.test(await Deno.readTextFile(projectPath(`dist/${path}.js`)));
    const paths = ["browser/abeyance", "cjs/mod", "browser/offline", "browser/inspect"];
    assertEquals(await Promise.all(paths.map(hasCode)), [false, false, true, true]);
  });

  it("Deno imports mod.ts over HTTP", async () => {
    await django.reset();
    await Deno.writeTextFile(
      `${folder}/main.js`,
      `import * as abeyance from "${origin}/mod.ts";
       import { mainJob } from "${origin}/tests/package/consumer/job.js";
       console.log(JSON.stringify(await mainJob(abeyance, "${django.baseURL}")));`,
    );
    const args = ["run", "--allow-import=127.0.0.1", "--allow-net=127.0.0.1", "main.js"];
    const output = await outputOf(Deno.execPath(), args, {
      cwd: folder,
      env: { DENO_DIR: `${folder}/cache` },
      signal: AbortSignal.timeout(30_000),
    });
    assertEquals(JSON.parse(output), JOB_RESULT);
  });

  it("Chromium imports each bundle by URL, with no import map", async () => {
    const page = await openPage(browser, origin);
    for (const name of ["abeyance", "django"]) {
      await django.reset();
      const result = await page.evaluate(async ([name, baseURL]) => {
        const { mainJob } = await import("/tests/package/consumer/job.js");
        return mainJob(await import(`/dist/browser/${name}.js`), baseURL);
      }, [name, django.baseURL]);
      assertEquals(result, JOB_RESULT);
      const withPlugins = await page.evaluate(async ([name, baseURL]) => {
        const { pluginJob } = await import("/tests/package/consumer/plugin_job.js");
        const bundles = await Promise.all(
          [name, "offline", "inspect"].map((it) => import(`/dist/browser/${it}.js`)),
        );
        return pluginJob(Object.assign({}, ...bundles), baseURL);
      }, [name, django.baseURL]);
      assertEquals(withPlugins, PLUGIN_RESULT);
    }
    for (const name of ["emitter", "wordpress", "sequential-event", "events-async", "abettor"]) {
      const url = `/dist/browser/${name}.js`;
      assertEquals(
        await page.evaluate(async (url) => typeof new (await import(url)).default(), url),
        "object",
      );
      assert(
        JSON.parse(await Deno.readTextFile(projectPath(`${url.slice(1)}.map`))).sourcesContent
          .length,
      );
    }
  });
});
