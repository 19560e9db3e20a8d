// Installs the package outside the checkout, as users will, and runs it against the real Django.
import { assert, assertEquals } from "@std/assert";
import { afterAll, beforeAll, describe, it } from "@std/testing/bdd";
import { startDjango } from "../servers/django.js";
import { outputOf } from "../../scripts/command.ts";
import { makeAppFolder, runTool } from "../support/app_folder.js";
import { projectPath } from "../support/tools.js";
import { BUN, JOB_RESULT, NODES, PLUGIN_RESULT } from "./expected.js";

const DEFAULTS = {
  emitter: "EventEmitter",
  django: "DjangoDataSource",
  wordpress: "WordpressDataSource",
  "sequential-event": "SequentialEvent",
  "events-async": "EventsAsync",
  abettor: "Abettor",
};

describe("the npm package", () => {
  let folder, django;
  const tool = (name, args, cwd = folder) => runTool(name, args, cwd);

  beforeAll(async () => {
    folder = await Deno.makeTempDir({ prefix: "abeyance-install-" });
    const packed = await outputOf("npm", ["pack", "--silent", "--pack-destination", folder], {
      cwd: projectPath(),
    });
    await Deno.rename(`${folder}/${packed.trim().split("\n").at(-1)}`, `${folder}/abeyance.tgz`);
    // The git install takes the last commit, not the working tree.
    for (
      const [name, spec] of [["tarball", "../abeyance.tgz"], [
        "git",
        `git+file://${projectPath().slice(0, -1)}`,
      ]]
    ) {
      const cwd = `${folder}/${name}`;
      await outputOf("cp", ["-r", projectPath("tests/package/consumer"), cwd]);
      await Deno.writeTextFile(`${cwd}/package.json`, '{ "type": "module" }');
      await outputOf("npm", ["install", "--prefer-offline", "--no-audit", "--no-fund", spec], {
        cwd,
      });
    }
    django = await startDjango();
  });
  afterAll(async () => {
    await django?.stop();
    await Deno.remove(folder, { recursive: true });
  });

  for (const install of ["tarball", "git"]) {
    for (const [name, command] of Object.entries({ ...NODES, Bun: BUN })) {
      for (const way of ["import", "require"]) {
        it(`from ${install} runs the main job on ${name}, by ${way}`, async () => {
          await django.reset();
          const options = { cwd: `${folder}/${install}`, signal: AbortSignal.timeout(30_000) };
          const output = await outputOf(command, ["main.js", way, django.baseURL], options);
          assertEquals(JSON.parse(output), {
            job: JOB_RESULT,
            plugins: PLUGIN_RESULT,
            defaults: DEFAULTS,
          });
        });
      }
    }

    it(`from ${install} has the browser bundles`, async () => {
      assert(
        (await Deno.stat(`${folder}/${install}/node_modules/abeyance/dist/browser/abeyance.js.map`))
          .size,
      );
    });
  }

  it("is clean for publint and @arethetypeswrong/cli", async () => {
    await tool("publint", ["run", "abeyance.tgz", "--strict"]);
    await tool("attw", ["abeyance.tgz", "--no-definitely-typed"]);
  });

  it("passes the type tests in a strict consumer, as ESM and as CommonJS", async () => {
    const cwd = await makeAppFolder({});
    const files = [];
    for await (const { name } of Deno.readDir(projectPath("tests/types"))) {
      const code = (await Deno.readTextFile(projectPath(`tests/types/${name}`))).replaceAll(
        "@abeyance/abeyance",
        "abeyance",
      );
      for (const extension of [".mts", ".cts"]) {
        files.push(name.replace(".ts", extension));
        await Deno.writeTextFile(`${cwd}/${files.at(-1)}`, code);
      }
    }
    const flags =
      "--strict --exactOptionalPropertyTypes --noEmit --module nodenext --target es2022 --lib es2022,dom";
    await tool("tsc", [...flags.split(" "), ...files], cwd).finally(() =>
      Deno.remove(cwd, { recursive: true })
    );
  });

  it("has the frameworks' entries, by import and by require", async () => {
    const cwd = await makeAppFolder({
      "main.js": `
        import { createRequire } from "node:module";
        for (const load of [(name) => import(name), createRequire(import.meta.url)]) {
          const [{ DjangoDataSource }, react, vue, { createElement }, { renderToString }] = await Promise.all(
            ["abeyance", "abeyance/react", "abeyance/vue", "react", "react-dom/server"].map(load),
          );
          const api = new DjangoDataSource({ baseURL: process.argv[2], active: true });
          await api.fetchList("/todos/");
          const html = renderToString(createElement(() => react.useLive(api.watchList("/todos/")).data.total));
          const { data } = vue.useLive(() => api.watchList("/todos/"));
          console.log(Object.keys(react).join(), Object.keys(vue).join(), html, data.value.total);
        }`,
    });
    await django.reset();
    const output = await outputOf("node", ["main.js", django.baseURL], { cwd })
      .finally(() => Deno.remove(cwd, { recursive: true }));
    assertEquals(output, "useLive,useSuspenseLive,useWrite useLive,useWrite 45 45\n".repeat(2));
  });
});
