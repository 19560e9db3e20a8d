// The built package inside the tools and platforms that change what a program can rely on.
import { assert, assertEquals } from "@std/assert";
import { afterAll, beforeAll, beforeEach, describe, it } from "@std/testing/bdd";
import { outputOf } from "../../scripts/command.ts";
import { startDjango } from "../servers/django.js";
import { connect, freePort, launch } from "../servers/process.js";
import { makeAppFolder, runTool } from "../support/app_folder.js";
import { launchBrowser, openPage } from "../support/browser.js";
import { filesOf } from "../support/snippets.js";
import { projectPath, toolPath } from "../support/tools.js";
import { JOB_RESULT } from "./expected.js";

const read = (path) => Deno.readTextFileSync(projectPath(path));

describe("hosts", () => {
  let folder, django;

  beforeAll(async () => {
    const job = read("tests/package/consumer/job.js");
    const hosts = [...Deno.readDirSync(projectPath("tests/package/hosts"))];
    const recipes = filesOf(read("docs/frameworks.md"));
    folder = await makeAppFolder({
      ...Object.fromEntries(hosts.map(({ name }) => [name, read(`tests/package/hosts/${name}`)])),
      ...filesOf(read("docs/runtimes.md")),
      "job.js": job,
      "job.cjs": job.replace("export ", "exports.mainJob = "),
      "app/page.jsx": recipes["app/page.jsx"],
      "app/todos.jsx": recipes["app/todos.jsx"],
      "app/layout.jsx": "export default ({ children }) => <html><body>{children}</body></html>;",
      // The app's packages are links to another folder.
      "next.config.js": 'export default { turbopack: { root: "/" } };',
    });
    django = await startDjango();
  });
  beforeEach(() => django.reset());
  afterAll(async () => {
    await django?.stop();
    await Deno.remove(folder, { recursive: true });
  });

  /** Runs a tool as a server, for as long as a task takes. */
  async function serving(tool, argsFor, task) {
    const port = freePort();
    const args = [toolPath(`.bin/${tool}`), ...argsFor(port)];
    const stop = await launch("node", args, () => connect(port), environment());
    return task(`http://127.0.0.1:${port}`).finally(stop);
  }

  const environment = () => ({ API_URL: django.baseURL, NEXT_TELEMETRY_DISABLED: "1" });

  function askWorker(date, ...paths) {
    const config = read("tests/package/hosts/workerd.capnp").replace("DATE", date);
    Deno.writeTextFileSync(`${folder}/workerd.capnp`, config);
    return serving(
      "workerd",
      (port) => ["serve", `${folder}/workerd.capnp`, `--socket-addr=http=127.0.0.1:${port}`],
      async (origin) => {
        const replies = [];
        for (const path of paths) {
          const signal = AbortSignal.timeout(20_000);
          replies.push(await (await fetch(origin + path, { signal })).json());
        }
        return replies;
      },
    );
  }

  it("Jest with jsdom runs the main job", async () => {
    const config = { testEnvironment: "./jsdom.cjs", testRegex: "jest\\.cjs$", transform: {} };
    await runTool("jest", ["--config", JSON.stringify(config)], folder, environment());
    assertEquals(JSON.parse(await Deno.readTextFile(`${folder}/result.json`)), JOB_RESULT);
  });

  // At the older date a dropped promise hangs, and at the newer it rejects.
  for (const date of ["2024-01-01", "2026-12-01"]) {
    it(`workerd of ${date} runs the main job, with a source for each request`, async () => {
      assertEquals(await askWorker(date, "/job", "/job"), [JOB_RESULT, JOB_RESULT]);
    });

    it(`workerd of ${date} ends a wait for a refresh that outlived its request`, async () => {
      const [length, error] = await askWorker(date, "/first", "/second");
      assertEquals(length, 10);
      assert(/^TimeoutError.* a data source for each request/.test(error), error);
    });
  }

  it("Next.js builds and serves the manual's app", async () => {
    await runTool("next", ["build"], folder, environment());
    const argsFor = (port) => ["start", folder, "--hostname", "127.0.0.1", "--port", `${port}`];
    const browser = await launchBrowser();
    await serving("next", argsFor, async (origin) => {
      const html = await (await fetch(origin)).text();
      assertEquals([html.match(/<li>/g).length, html.includes("More of 45")], [10, true]);
      const page = await openPage(browser, origin);
      await page.waitForLoadState("networkidle");
      await page.click("button");
      await page.waitForSelector("li:nth-child(20)");
      assertEquals(page.problems, []);
    }).finally(() => browser.close());
  });

  it("Vue's reactive state can hold each emitter and source", async () => {
    const script = `
      import * as abeyance from "abeyance";
      import { reactive } from "vue";
      const heard = [];
      for (const name of ["AsyncEmitter", "EventsAsync", "SequentialEvent", "Abettor"]) {
        const { bus } = reactive({ bus: new (class extends abeyance[name] {})() });
        bus.on("x", () => void heard.push(name));
        await bus.emit("x");
      }
      const source = new abeyance.DjangoDataSource({ baseURL: "${django.baseURL}", active: true });
      const state = reactive({ source, proxy: new abeyance.DataSourceProxy(source) });
      for (const api of [state.source, state.proxy]) heard.push((await api.fetchOne("/todos/1/")).id);
      console.log(heard.join());`;
    assertEquals(
      await outputOf("node", ["--input-type=module", "-e", script], { cwd: folder }),
      "AsyncEmitter,EventsAsync,SequentialEvent,Abettor,1,1\n",
    );
  });

  it("a Node project compiles without the DOM's types", async () => {
    await Deno.writeTextFile(
      `${folder}/script.mts`,
      `import { DjangoDataSource, EventEmitter } from "abeyance";
       import "abeyance/wordpress";
       const api = new DjangoDataSource({ headers: new Headers(), credentials: "omit", fetchFunc: fetch });
       api.addEventListener("change", () => {}, { once: true });
       export const target: EventTarget = new EventEmitter();
       // @ts-expect-error: the options are still checked.
       new DjangoDataSource({ credentials: "always" });
       // @ts-expect-error: so are the headers.
       api.post("/todos/", {}, { headers: 5 });`,
    );
    const flags = "--strict --noEmit --module nodenext --target es2022 --lib es2022 --types node";
    await runTool("tsc", [...flags.split(" "), "script.mts"], folder);
  });
});
