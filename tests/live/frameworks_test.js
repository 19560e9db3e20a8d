// Runs the bindings, and the recipes of docs/frameworks.md as they are written, with the real frameworks.
import { assertEquals, assertStringIncludes } from "@std/assert";
import { afterAll, afterEach, beforeAll, describe, it } from "@std/testing/bdd";
import { DjangoDataSource } from "../../mod.ts";
import { outputOf } from "../../scripts/command.ts";
import { startDjango } from "../servers/django.js";
import { makeAppFolder, runTool } from "../support/app_folder.js";
import { launchBrowser, openPage } from "../support/browser.js";
import { until } from "../support/client.js";
import { forward } from "../support/proxy.js";
import { filesOf } from "../support/snippets.js";
import { DEMO } from "../support/stage.js";
import { projectPath, requireTool } from "../support/tools.js";

const HOSTILE = '</script><script>alert(1)</script><!-- \u2028 "';
const TYPE_FLAGS =
  "--strict --noEmit --module nodenext --target esnext --jsx react-jsx --allowImportingTsExtensions";

const deno = (cwd, ...args) => outputOf(Deno.execPath(), args, { cwd });

async function build(overrides) {
  const files = filesOf(await Deno.readTextFile(projectPath("docs/frameworks.md")));
  for (const { name } of Deno.readDirSync(projectPath("tests/live/pages"))) {
    files[name] = await Deno.readTextFile(projectPath(`tests/live/pages/${name}`));
  }
  const { compileScript, parse } = requireTool("vue/compiler-sfc");
  const folder = await makeAppFolder({
    ...files,
    "Todos.svelte.js": requireTool("svelte/compiler").compile(files["Todos.svelte"], {}).js.code,
    "Editor.vue.js":
      compileScript(parse(files["Editor.vue"]).descriptor, { id: "editor", inlineTemplate: true })
        .content,
    "render.js": `console.log(await (await import(Deno.args[0])).renderPage(Deno.args[1]));`,
    "deno.json": JSON.stringify({
      compilerOptions: { jsx: "react-jsx", jsxImportSource: "react" },
      lock: false,
    }),
    "package.json": JSON.stringify({
      type: "module",
      dependencies: { abeyance: "*", react: "*", "react-dom": "*", svelte: "*", vue: "*" },
    }),
  }, overrides);
  await deno(
    folder,
    "bundle",
    "--platform=browser",
    "--outdir=out",
    "client.tsx",
    "react.jsx",
    "svelte.js",
    "vue.js",
    "late.jsx",
    "recipe.jsx",
    "vue_client.js",
  );
  return folder;
}

describe("the frameworks", () => {
  const folders = {};
  let folder, django, server, browser, page, requests;

  async function handle(request) {
    const { pathname, search } = new URL(request.url);
    const reply = (body, type) => new Response(body, { headers: { "content-type": type } });
    if (pathname.startsWith("/api/")) {
      requests.push(pathname + search);
      return forward(request, django.origin);
    }
    if (pathname.endsWith(".js")) {
      return reply(await Deno.readFile(`${folder}/out${pathname}`), "text/javascript");
    }
    const renderer = { "/rendered": "./server.tsx", "/vue-rendered": "./vue_server.js" }[pathname];
    if (renderer) {
      const html = await deno(folder, "run", "-A", "render.js", renderer, django.baseURL);
      return reply(
        search === "?aged" ? html.replace(/"time":\d+/g, '"time":1') : html,
        "text/html",
      );
    }
    return reply(
      `<!doctype html><ul></ul><script type="module" src="${pathname}.js"></script>`,
      "text/html",
    );
  }

  beforeAll(async () => {
    folders[19] = await build();
    folders[18] = await build([projectPath("tests/tools/react18/node_modules")]);
    django = await startDjango();
    server = Deno.serve({ hostname: "127.0.0.1", port: 0, onListen() {} }, handle);
    browser = await launchBrowser();
  });
  afterEach(async () => {
    await page?.close();
    await django.reset();
    assertEquals(page?.problems ?? [], []);
  });
  afterAll(async () => {
    await browser?.close();
    await Promise.all([server?.shutdown(), django?.stop()]);
    for (const each of Object.values(folders)) await Deno.remove(each, { recursive: true });
  });

  async function visit(path, react = 19) {
    [folder, requests] = [folders[react], []];
    page = await openPage(browser, `http://127.0.0.1:${server.addr.port}${path}`);
  }
  const shows = (text) => page.getByText(text, { exact: true }).waitFor();

  it("the React recipes compile", () =>
    runTool("tsc", [...TYPE_FLAGS.split(" "), "server.tsx", "client.tsx"], folders[19]));

  for (const react of [18, 19]) {
    it(`React ${react} in StrictMode mounts 1,000 rows with one request and a check, and renders an edited row alone`, async () => {
      await visit("/react#Rows", react);
      await page.locator("li").nth(999).waitFor();
      assertEquals(await page.evaluate(() => [parseInt(seen.version), seen.requests]), [react, [
        "GET",
        "GET",
      ]]);
      for (const id of [500, 501]) {
        await page.evaluate((id) => {
          seen.renders.clear();
          return api.updateOne("/rows/", { id, title: `Edited ${id}` }, { optimistic: true });
        }, id);
        await shows(`Edited ${id}`);
        assertEquals(await page.evaluate(() => [...seen.renders]), [id]);
      }
      assertEquals(await page.evaluate(() => seen.requests), ["GET", "GET", "PUT", "PUT"]);
    });

    it(`React ${react}'s Suspense shows an error after one read's retries, and recovers`, async () => {
      await visit("/react#Flaky", react);
      await shows("Failed with 503");
      assertEquals(await page.evaluate(() => (seen.isDown = false, seen.requests.length)), 3);
      // React 18 reports even an error that a boundary has caught.
      page.problems = page.problems.filter((line) => !line.includes("503"));
      await page.click("button");
      await shows("1000 rows");
      assertEquals(await page.evaluate(() => seen.requests.length), 4);
    });

    it(`a Suspense failure in React ${react} is over for a later mount`, async () => {
      await visit("/react#Flaky", react);
      await shows("Failed with 503");
      page.problems = page.problems.filter((line) => !line.includes("503"));
      await page.evaluate(() => {
        const now = Date.now;
        Date.now = () => now() + 2000;
        seen.isDown = false;
        seen.resetBoundary();
      });
      await shows("1000 rows");
    });

    it(`a suspending view in React ${react} outlives a delete, and one that is refused`, async () => {
      await visit("/react#Deleted", react);
      await shows("Row 7: there");
      await page.evaluate(() => {
        seen.deleteStatus = 409;
        seen.gate = new Promise((resolve) => seen.open = resolve);
        api.deleteOne("/rows/", { id: 7 }, { optimistic: true }).catch(() => {});
      });
      await shows("Row 7: 404");
      await page.evaluate(() => seen.open());
      await shows("Row 7: there");
      await page.evaluate(() => (seen.deleteStatus = 204, api.deleteOne("/rows/", { id: 7 })));
      await shows("Row 7: 404");
    });

    it(`a write is pending inside an action of React ${react}, so a double click sends one`, async () => {
      await visit("/react#Form", react);
      await shows("Save");
      await page.evaluate(() => void (seen.gate = new Promise((resolve) => seen.open = resolve)));
      await page.dblclick("button");
      await shows("Saving");
      await page.evaluate(() => seen.open());
      await shows("Save");
      assertEquals(await page.evaluate(() => seen.requests), ["POST"]);
    });

    it(`React ${react} renders only for the fields and the selection that a view reads`, async () => {
      await visit("/react#Polls", react);
      await shows("select Row");
      const rendersAfter = async (edited) => {
        await page.evaluate((at) => {
          seen.renders.clear();
          seen.requests.length = 0;
          if (at >= 0) seen.results[at].title = "Edited";
        }, edited);
        await page.waitForFunction(() => seen.requests.length > 10);
        return page.evaluate(() => [...seen.renders].sort());
      };
      assertEquals(await rendersAfter(-1), ["fetching"]);
      assertEquals(await rendersAfter(1), ["data", "fetching"]);
      assertEquals(await rendersAfter(0), ["data", "fetching", "select"]);
    });

    it(`a part that React ${react} hydrates after a write matches its HTML, and then shows the write`, async () => {
      await visit("/late", react);
      await page.waitForFunction(() => globalThis.hydrateRest);
      await page.evaluate(async () => {
        await api.patchOne("/todos/", { id: 1, title: "Edited" });
        await api.deleteOne("/todos/", { id: 2 });
        await api.fetchList("/todos/", { allowStale: false });
      });
      await shows("Label the ferns, Label the ferns, of 45");
      await page.evaluate(() => hydrateRest());
      await shows("Edited, Edited, of 44");
    });

    it(`React ${react} keeps the previous data until its user leaves, and follows a write`, async () => {
      await visit("/react#Search", react);
      await shows("idle");
      await page.evaluate(() =>
        void (seen.answer = (q) => q === "a" ? "Apples" : new Promise(() => {}))
      );
      await page.fill("input", "a");
      await shows("Apples");
      await page.fill("input", "ab");
      await shows("Apples stale");
      await page.evaluate(() => api.revokeAuthorization());
      await shows("loading");
      await page.fill("input", "");
      assertEquals(await page.evaluate(() => seen.run()), undefined);
      await shows("Needed.");
      await page.evaluate(() => seen.reset());
      await shows("idle");
    });

    it(`a page that React ${react} hydrates requests nothing that the server rendered, and its state is inert`, async () => {
      using api = new DjangoDataSource({ baseURL: django.baseURL, active: true });
      await api.authenticate("/auth/token/", DEMO);
      await api.patchOne("/todos/", { id: 1, title: HOSTILE });
      await visit("/rendered", react);
      // Only a hydrated page answers a click, and any read would have come before this write.
      const write = page.waitForResponse((it) => it.request().method() === "PATCH");
      await page.locator("input").first().click();
      await write;
      assertEquals([requests, await page.locator("li").first().textContent()], [
        ["/api/todos/1/"],
        `${HOSTILE} `,
      ]);
    });

    it(`a page that is over a minute old hydrates in React ${react} with no mismatch, and refreshes once`, async () => {
      await visit("/rendered?aged", react);
      await until(() => requests.length);
      await page.waitForLoadState("networkidle");
      assertEquals([requests, await page.locator("li").count()], [["/api/todos/"], 10]);
    });
  }

  it("Vue follows its getter, keeps a form's edits from the cache, and stops with its scope", async () => {
    await visit("/vue");
    await shows("Label the ferns");
    await page.evaluate(() => void (id.value = 2));
    await shows("Repot the tomatoes");
    await page.fill("input", "");
    await page.click("button");
    await shows("This field may not be blank.");
    await page.fill("input", "Typed");
    const cached = () =>
      page.evaluate(async () => {
        form.value[1].title = "Typed";
        return [
          (await api.fetchOne("/todos/2/")).title,
          (await api.fetchList("/todos/"))[1].title,
          form.value.total,
        ];
      });
    assertEquals(await cached(), ["Repot the tomatoes", "Repot the tomatoes", 45]);
    await page.click("button");
    await shows("Typed");
    await page.waitForFunction(() =>
      form.value[1].title === "Typed" && api.rowKey(form.value[1]) === "key:2"
    );
    await page.evaluate(() => app.unmount());
    requests = [];
    await page.evaluate(() => (api.invalidate(), api.get("/todos/9/")));
    assertEquals(requests, ["/api/todos/9/"]);
  });

  it("the row recipe shows an optimistic insert, which has no id to write to", async () => {
    await visit("/recipe");
    await page.locator("li").nth(9).waitFor();
    await page.evaluate(() => {
      api.deactivate();
      api.insertOne("/todos/", { title: "Hoped", done: false }, { optimistic: true });
    });
    const box = await page.locator("li:first-child input:disabled").elementHandle();
    await page.evaluate(() => api.activate());
    await box.waitForElementState("enabled");
    assertEquals(requests.filter((path) => path.includes("undefined")), []);
  });

  it("the Vue editor keeps what is typed when its object changes", async () => {
    await visit("/vue");
    await shows("Label the ferns");
    await page.fill("input", "Half a thou");
    await page.evaluate(() => api.patchOne("/todos/", { id: 1, title: "Theirs", done: true }));
    await shows("Theirs");
    assertEquals(await page.inputValue("input"), "Half a thou");
    await page.evaluate(() => void (id.value = 2));
    await shows("Repot the tomatoes");
    assertEquals(await page.inputValue("input"), "Repot the tomatoes");
  });

  it("Vue's server waits for the data, and the page hydrates with no mismatch and no request", async () => {
    await visit("/vue-rendered");
    const html = await (await page.reload()).text();
    assertStringIncludes(html, "<h1>45, then 11</h1><h2>Repot the tomatoes</h2>");
    await page.waitForFunction(() => globalThis.selected);
    await page.waitForLoadState("networkidle");
    assertEquals(requests, []);
  });

  it("a page that is over a minute old hydrates in Vue with no mismatch, and refreshes once", async () => {
    await visit("/vue-rendered?aged");
    await until(() => requests.length);
    await page.waitForLoadState("networkidle");
    assertEquals(requests.toSorted(), ["/api/todos/", "/api/todos/11/"]);
    assertEquals(await page.textContent("h1"), "45, then 11");
  });

  it("Vue renders nothing for an equal selection, and runs no getter of a view that is leaving", async () => {
    await visit("/vue-rendered");
    await page.waitForFunction(() => globalThis.selected);
    const renders = await page.evaluate(async () => {
      await api.authenticate("/auth/token/", { username: "demo", password: "demo-password" });
      renders.length = 0;
      await api.patchOne("/todos/", { id: 2, done: true });
      await api.patchOne("/todos/", { id: 2, done: false });
      return renders;
    });
    assertEquals(renders, []);
    await page.evaluate(() => void (selected.value = null));
    await shows("None");
  });

  it("Svelte uses a live query as a store", async () => {
    await visit("/svelte");
    await page.locator("p").nth(9).waitFor();
    await page.click("button");
    await page.locator("p").nth(19).waitFor();
    assertEquals(requests, ["/api/todos/", "/api/todos/?page=2"]);
  });
});
