// Runs the recipes of docs/frameworks.md as they are written, with real React and Svelte.
import { assertEquals } from "@std/assert";
import { afterAll, afterEach, beforeAll, describe, it } from "@std/testing/bdd";
import { startDjango } from "../servers/django.js";
import { outputOf } from "../../scripts/command.ts";
import { DEMO } from "../support/stage.js";
import { DjangoDataSource } from "../../mod.ts";
import { launchBrowser, openPage } from "../support/browser.js";
import { snippetsOf } from "../support/snippets.js";
import { projectPath, requireTool } from "../support/tools.js";

const HOSTILE = '</script><script>alert(1)</script><!-- \u2028 "';

/** Notes which components render, and which requests go out. */
const THOUSAND_ROWS = `
  import { DjangoDataSource } from "abeyance";
  import { StrictMode, useSyncExternalStore } from "react";
  import { createRoot } from "react-dom/client";
  import { useLive } from "./use_live.tsx";

  const results = Array.from({ length: 1000 }, (_, id) => ({ id, title: "Row" }));
  const seen = globalThis.seen = { requests: [], renders: new Set() };
  const fetchFunc = async (url, { method, body }) => {
    seen.requests.push(method);
    return Response.json(body ? JSON.parse(body) : { next: null, results });
  };
  const api = globalThis.api = new DjangoDataSource({ active: true, fetchFunc });

  function Row({ id }) {
    seen.renders.add(id);
    const url = "/rows/" + id;
    // Odd rows make a new live query in every render.
    const live = api.watchOne(url);
    const { data } = id % 2 ? useSyncExternalStore(live.subscribe, live.getSnapshot) : useLive(() => live, [id]);
    return <li>{data?.title}</li>;
  }
  function List() {
    seen.renders.add("list");
    const { data } = useLive(() => api.watchList("/rows/", { afterUpdate: "ignore" }), []);
    return data?.map(({ id }) => <Row key={id} id={id} />);
  }
  createRoot(document.querySelector("ul")).render(<StrictMode><List /></StrictMode>);
`;

const SVELTE = `
  import { DjangoDataSource } from "abeyance";
  import { mount } from "svelte";
  import Todos from "./Todos.svelte.js";
  mount(Todos, { target: document.body, props: { api: new DjangoDataSource({ baseURL: "/api", active: true }) } });
`;

describe("the framework recipes", () => {
  let folder, django, server, browser, page, requests;
  const deno = (...args) => outputOf(Deno.execPath(), args, { cwd: folder });

  async function build() {
    const files = { "rows.jsx": THOUSAND_ROWS, "svelte.js": SVELTE };
    for (
      const { language, code } of snippetsOf(
        await Deno.readTextFile(projectPath("docs/frameworks.md")),
      )
    ) {
      const [name] = /\w+\.\w+/.exec(code);
      if (language === "svelte") {
        files[`${name}.js`] = requireTool("svelte/compiler").compile(code, {}).js.code;
      } else files[name] = code;
    }
    files["render.js"] =
      `console.log(await (await import("./server.tsx")).renderPage(Deno.args[0]));`;
    files["deno.json"] = JSON.stringify({
      imports: { abeyance: projectPath("mod.ts") },
      compilerOptions: {
        jsx: "react-jsx",
        jsxImportSource: "react",
        lib: ["dom", "dom.iterable", "esnext"],
      },
      nodeModulesDir: "manual",
      lock: false,
    });
    files["package.json"] = await Deno.readTextFile(projectPath("tests/tools/package.json"));
    await Deno.symlink(projectPath("tests/tools/node_modules"), `${folder}/node_modules`);
    for (const [name, code] of Object.entries(files)) {
      await Deno.writeTextFile(`${folder}/${name}`, code);
    }
    await deno("check", "server.tsx", "client.tsx");
    await deno(
      "bundle",
      "--platform=browser",
      "--outdir=out",
      "client.tsx",
      "rows.jsx",
      "svelte.js",
    );
  }

  async function handle(request) {
    const { pathname, search } = new URL(request.url);
    const reply = (body, type) => new Response(body, { headers: { "content-type": type } });
    if (pathname.startsWith("/api/")) {
      requests.push(pathname + search);
      return fetch(django.origin + pathname + search, {
        method: request.method,
        headers: request.headers,
        body: request.body && await request.text(),
      });
    }
    if (pathname.endsWith(".js")) {
      return reply(await Deno.readFile(`${folder}/out${pathname}`), "text/javascript");
    }
    if (pathname === "/rendered") {
      return reply(await deno("run", "-A", "render.js", django.baseURL), "text/html");
    }
    return reply(
      `<!doctype html><ul></ul><script type="module" src="${pathname}.js"></script>`,
      "text/html",
    );
  }

  beforeAll(async () => {
    folder = await Deno.makeTempDir({ prefix: "abeyance-recipes-" });
    await build();
    django = await startDjango();
    server = Deno.serve({ hostname: "127.0.0.1", port: 0, onListen() {} }, handle);
    browser = await launchBrowser();
  });
  afterEach(async () => {
    await page.close();
    assertEquals(page.problems, []);
  });
  afterAll(async () => {
    await browser?.close();
    await Promise.all([server?.shutdown(), django?.stop()]);
    await Deno.remove(folder, { recursive: true });
  });

  async function visit(path) {
    requests = [];
    page = await openPage(browser, `http://127.0.0.1:${server.addr.port}${path}`);
  }

  it("React in StrictMode mounts 1,000 rows with one request, and renders an edited row alone", async () => {
    await visit("/rows");
    await page.locator("li").nth(999).waitFor();
    assertEquals(await page.evaluate(() => seen.requests), ["GET"]);
    for (const id of [500, 501]) {
      await page.evaluate((id) => {
        seen.renders.clear();
        return api.updateOne("/rows/", { id, title: `Edited ${id}` }, { optimistic: true });
      }, id);
      await page.getByText(`Edited ${id}`).waitFor();
      assertEquals(await page.evaluate(() => [...seen.renders]), [id]);
    }
    assertEquals(await page.evaluate(() => seen.requests), ["GET", "PUT", "PUT"]);
  });

  it("Svelte uses a live query as a store", async () => {
    await visit("/svelte");
    await page.locator("p").nth(9).waitFor();
    await page.click("button");
    await page.locator("p").nth(19).waitFor();
    assertEquals(requests, ["/api/todos/", "/api/todos/?page=2"]);
  });

  it("a hydrated page requests nothing that the server rendered, and its state is inert", async () => {
    using api = new DjangoDataSource({ baseURL: django.baseURL, active: true });
    await api.authenticate("/auth/token/", DEMO);
    await api.patchOne("/todos/", { id: 1, title: HOSTILE });
    await visit("/rendered");
    // Only a hydrated page answers a click, and any read would have come before this write.
    const write = page.waitForResponse((it) => it.request().method() === "PATCH");
    await page.locator("input").first().click();
    await write;
    assertEquals([requests, await page.locator("li").first().textContent()], [
      ["/api/todos/1/"],
      HOSTILE,
    ]);
  });
});
