import { assertEquals, assertRejects, assertStringIncludes } from "@std/assert";
import { it } from "@std/testing/bdd";
import { startDjango } from "../servers/django.js";
import { outputOf } from "../../scripts/command.ts";
import { startWordpress } from "../servers/wordpress.js";
import { projectPath } from "../support/tools.js";

const demo = (...args) =>
  outputOf(Deno.execPath(), [
    "run",
    "--allow-net=127.0.0.1",
    projectPath("scripts/demo.ts"),
    ...args,
  ]);

it("the demo reads any list of a real Django", async () => {
  const site = await startDjango();
  try {
    for (
      const [route, expected] of [["todos", "20 rows"], ["cursor-todos/", "20 rows"], [
        "all-todos/",
        "45 rows",
      ]]
    ) {
      assertStringIncludes(
        await demo("--django", `${site.baseURL}/${route}`),
        `more(): ${expected}`,
      );
    }
    assertStringIncludes(
      await demo("--django", `${site.baseURL}/todos/`),
      "iterate: 30 of 45 rows",
    );
    const opened = async (route) =>
      (await demo("--django", `${site.baseURL}/${route}/`)).match(/\d(?= requests? +fetchOne)/g);
    assertEquals([await opened("books"), await opened("split-books")], [["1", "0", "0"], [
      "1",
      "1",
      "1",
    ]]);
    await assertRejects(() => demo("--django", `${site.baseURL}/my-todos/`), Error, "401");
  } finally {
    await site.stop();
  }
});

it("the demo reads a real WordPress, with either kind of permalinks", async () => {
  const site = await startWordpress();
  try {
    for (const url of [site.origin, `${site.baseURL}/`, site.plainOrigin]) {
      const output = await demo("--wordpress", url);
      assertStringIncludes(output, "10 of 231 posts");
      assertStringIncludes(output, "iterate: 200 of 231 rows");
    }
  } finally {
    await site.stop();
  }
});
