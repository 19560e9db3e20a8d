// The recipes of docs/hosts.md, as they are written, in the real frameworks.
import { assert, assertEquals } from "@std/assert";
import { afterAll, beforeAll, describe, it } from "@std/testing/bdd";
import { outputOf } from "../../scripts/command.ts";
import { startDjango } from "../servers/django.js";
import { connect, freePort, launch } from "../servers/process.js";
import { makeAppFolder } from "../support/app_folder.js";
import { launchBrowser } from "../support/browser.js";
import { filesOf } from "../support/snippets.js";
import { DEMO } from "../support/stage.js";
import { projectPath } from "../support/tools.js";
import { NODES } from "./expected.js";

const NODE = Object.values(NODES).at(-1);
const HOSTS = projectPath("tests/tools/hosts/node_modules");
const read = (path) => Deno.readTextFileSync(projectPath(path));
const RECIPES = filesOf(read("docs/hosts.md"));
const recipes = (...names) => Object.fromEntries(names.map((name) => [name, RECIPES[name]]));

describe("the recipes for hosts", () => {
  let django, tokens, env;

  async function logIn(username, route = "token") {
    const body = new URLSearchParams({ ...DEMO, username });
    const reply = await fetch(`${django.baseURL}/auth/${route}/`, { method: "POST", body });
    const { token, access } = await reply.json();
    return token ?? access;
  }

  beforeAll(async () => {
    django = await startDjango();
    tokens = {
      demo: await logIn("demo"),
      other: await logIn("other"),
      expired: await logIn("demo", "jwt/expired"),
    };
    for (const user of ["demo", "other"]) {
      const headers = { authorization: `Token ${tokens[user]}` };
      const url = `${django.baseURL}/my-todos/${user === "demo" ? 101 : 201}/`;
      const body = new URLSearchParams({ title: `Secret of ${user}` });
      await (await fetch(url, { method: "PATCH", headers, body })).json();
    }
    env = {
      PATH: `${NODE.replace(/\/node$/, "")}:${Deno.env.get("PATH")}`,
      API_URL: django.baseURL,
      TOKEN: tokens.demo,
      NUXT_PUBLIC_API: django.baseURL,
      VITE_API: django.baseURL,
      NUXT_TELEMETRY_DISABLED: "1",
    };
  });
  afterAll(() => django?.stop());

  /** Runs a task in an app's folder. It gets the function that runs Node there. */
  async function inApp(files, task) {
    const cwd = await makeAppFolder(files, [HOSTS]);
    await task((...args) => outputOf(NODE, args, { cwd, env }), cwd)
      .finally(() => Deno.remove(cwd, { recursive: true }));
  }

  /** Two users at once get only their own rows, an expired token gets a 401, and a page hydrates. */
  async function checkServer(script) {
    const port = freePort();
    const origin = `http://127.0.0.1:${port}`;
    const place = { HOST: "127.0.0.1", PORT: `${port}` };
    const stop = await launch(NODE, [script], () => connect(port), { ...env, ...place });
    const browser = await launchBrowser();
    try {
      const render = async (user) => {
        const headers = { accept: "text/html", cookie: `token=${tokens[user]}` };
        const reply = await fetch(origin, { headers, signal: AbortSignal.timeout(10_000) });
        return [reply.status, ...new Set((await reply.text()).match(/Secret of \w+/g))];
      };
      assertEquals(await Promise.all(["demo", "other", "expired", "demo"].map(render)), [
        [200, "Secret of demo"],
        [200, "Secret of other"],
        [401],
        [200, "Secret of demo"],
      ]);

      const page = await browser.newPage();
      const requests = [];
      page.on("request", (it) => it.url().includes("/my-todos/") && requests.push(it.url()));
      await page.context().addCookies([{ name: "token", value: tokens.demo, url: origin }]);
      await page.goto(origin, { waitUntil: "networkidle" });
      await page.click("button");
      await page.waitForSelector("li:nth-child(20)");
      assertEquals(requests, [`${django.baseURL}/my-todos/?page=2`]);
    } finally {
      await Promise.all([browser.close(), stop()]);
    }
  }

  it("Nuxt", () =>
    inApp(recipes("nuxt.config.js", "app/plugins/api.js", "app/app.vue"), async (node, folder) => {
      await node(`${HOSTS}/.bin/nuxt`, "build");
      await checkServer(`${folder}/.output/server/index.mjs`);
    }));

  it("SvelteKit", () => {
    const routes = ["+layout.server.js", "+page.js", "+page.svelte"].map((it) =>
      `src/routes/${it}`
    );
    const files = {
      ...recipes(...routes),
      "vite.config.js": read("tests/package/recipes/svelte_kit.js"),
      "src/app.html": "<!doctype html><head>%sveltekit.head%</head><div>%sveltekit.body%</div>",
    };
    return inApp(files, async (node, folder) => {
      await node(`${HOSTS}/.bin/vite`, "build");
      await checkServer(`${folder}/build/index.js`);
    });
  });

  it("React Native, with its own FormData and stand-ins for what is native", () => {
    const files = { ...recipes("native.js"), "main.js": read("tests/package/recipes/native.js") };
    return inApp(files, async (node) => {
      const { unsent, files } = JSON.parse(await node("--no-warnings", "main.js"));
      const texts = await Promise.all(files.map((url) => django.readFile(new URL(url).pathname)));
      assertEquals([unsent, texts.map((it) => new TextDecoder().decode(it))], [
        [1, 0],
        ["A photo", "A photo"],
      ]);
    });
  });

  it("a script with a SQLite store", () => {
    const main = `
      import { DjangoDataSource } from "abeyance";
      import { keepOffline } from "abeyance/offline";
      import { storage } from "./sqlite.js";
      const isDown = process.argv[2] === "down";
      const fetchFunc = (...args) => isDown ? Promise.reject(new TypeError("Down")) : fetch(...args);
      const api = new DjangoDataSource({ baseURL: process.env.API_URL, active: true, retry: 0, fetchFunc });
      await api.authorize(process.env.TOKEN);
      const offline = await keepOffline(api, { storage, user: "demo" });
      const { length } = await api.fetchList("/todos/");
      if (isDown) await api.patchOne("/todos/", { id: 1, title: "Typed" }, { queue: true });
      await offline.sync();
      console.log(length, offline.outbox.getSnapshot().data.length, (await api.fetchOne("/todos/1/")).title === "Typed");
      await offline.stop();`;
    return inApp({ ...recipes("sqlite.js"), "main.js": main }, async (node) => {
      const runs = [];
      for (const state of ["up", "down", "up"]) {
        runs.push((await node("--no-warnings", "main.js", state)).trim());
      }
      assertEquals(runs, ["10 0 false", "10 1 true", "10 0 true"]);
    });
  });

  it("a component test with msw", () => {
    const { "todos.tsx": todos } = filesOf(read("docs/frameworks.md"));
    return inApp({ ...recipes("todos.test.jsx"), "todos.tsx": todos }, async (node) => {
      const report = await node(
        `${HOSTS}/.bin/vitest`,
        "run",
        "--environment=jsdom",
        "--reporter=tap",
      );
      assert(/^ok 1/m.test(report), report);
    });
  });
});
