// drf-spectacular describes the real site, openapi-typescript types that, and tsc checks code against it.
import { it } from "@std/testing/bdd";
import { startDjango } from "../servers/django.js";
import { makeAppFolder, runTool } from "../support/app_folder.js";
import { projectPath } from "../support/tools.js";

const FLAGS = "--strict --noEmit --module nodenext --target es2022 --lib es2022,dom,dom.iterable " +
  "--jsx react-jsx --allowImportingTsExtensions";

it("the real site's schema catches wrong routes, fields, parameters and bodies, and fits the field app", async () => {
  const site = await startDjango();
  const schema = await fetch(`${site.origin}/schema/`).then((it) => it.text()).finally(site.stop);
  const files = { "schema.json": schema };
  for (const from of ["tests/live/schema", "examples/field"]) {
    for (const { name } of Deno.readDirSync(projectPath(from))) {
      if (/\.tsx?$/.test(name)) {
        files[name] = await Deno.readTextFile(projectPath(`${from}/${name}`));
      }
    }
  }
  const folder = await makeAppFolder(files);
  try {
    await runTool("openapi-typescript", ["schema.json", "-o", "schema.ts"], folder);
    await runTool("tsc", [...FLAGS.split(" "), "checks.ts", "main.tsx"], folder);
  } finally {
    await Deno.remove(folder, { recursive: true });
  }
});
