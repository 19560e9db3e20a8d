// Follows docs/guide.md step by step, with Vite and Chromium on the real Django.
import { assert, assertEquals } from "@std/assert";
import { afterAll, afterEach, beforeAll, describe, it } from "@std/testing/bdd";
import { startDjango } from "../servers/django.js";
import { connect, freePort, launch } from "../servers/process.js";
import { makeAppFolder } from "../support/app_folder.js";
import { launchBrowser, openPage } from "../support/browser.js";
import { until } from "../support/client.js";
import { filesOf, snippetsOf } from "../support/snippets.js";
import { DEMO } from "../support/stage.js";
import { projectPath, toolPath } from "../support/tools.js";

/** Applies a diff whose first line names its file, and whose hunks have no line numbers. */
function applyDiff(files, diff) {
  const [, name, hunks] = /^--- (.+)\n([^]*)/.exec(diff);
  for (const hunk of hunks.split("@@\n")) {
    const [before, after] = [/^\+.*\n|^./gm, /^-.*\n|^./gm].map((it) => hunk.replace(it, ""));
    assert(files[name].includes(before), `${name} has no ${before}`);
    files[name] = files[name].replace(before, () => after);
  }
}

describe("the guide", () => {
  let django, browser, steps, folder, stopVite, page;

  beforeAll(async () => {
    django = await startDjango();
    browser = await launchBrowser();
    const guide = await Deno.readTextFile(projectPath("docs/guide.md"));
    steps = guide.replace("http://127.0.0.1:8000", django.origin).split(/^## /m).slice(1);
  });
  afterEach(async () => {
    await page?.close();
    await stopVite?.();
    await Deno.remove(folder, { recursive: true });
    assertEquals(page.problems, []);
  });
  afterAll(() => Promise.all([browser?.close(), django?.stop()]));

  /** Opens the app as it is after so many steps. */
  async function openAfter(count) {
    const files = {};
    for (const step of steps.slice(0, count)) {
      Object.assign(files, filesOf(step));
      for (const { language, code } of snippetsOf(step)) {
        if (language === "diff") applyDiff(files, code);
      }
    }
    folder = await makeAppFolder(files);
    const port = freePort();
    const flags = ["--host", "127.0.0.1", "--port", `${port}`, "--logLevel", "silent"];
    stopVite = await launch("node", [toolPath(".bin/vite"), folder, ...flags], () => connect(port));
    await django.reset();
    page = await openPage(browser, `http://127.0.0.1:${port}/`);
  }

  const click = (name) => page.getByRole("button", { name }).click();
  const sees = (text) => page.getByText(text).first().waitFor();
  const add = (title) => page.getByLabel("Title").fill(title).then(() => click("Add"));
  async function logIn(password = DEMO.password) {
    await page.getByLabel("Username").fill(DEMO.username);
    await page.getByLabel("Password").fill(password);
    await click("Log in");
  }

  it("1: lists and pages", async () => {
    await openAfter(1);
    await click("More of 45");
    await page.locator("li").nth(19).waitFor();
    assertEquals(await page.locator("li").count(), 20);
  });

  it("2: a write waits for a login", async () => {
    await openAfter(2);
    await Promise.all([page.waitForResponse((it) => it.status() === 401), add("Sow peas")]);
    assert(await page.getByRole("button", { name: "Add" }).isDisabled());
  });

  it("3: logs in, writes, shows field errors, and stays logged in", async () => {
    await openAfter(3);
    await add("Sow peas");
    await logIn("wrong");
    await sees("Unable to log in");
    await logIn();
    await sees("More of 46");
    await page.reload();
    await add("");
    await sees("This field may not be blank.");
    await click("Log out");
    await add("Sow beans");
    await page.getByLabel("Username").waitFor();
  });

  it("4: keeps a write while Django is stopped, and holds one that is refused", async () => {
    await openAfter(4);
    await add("Sow beans");
    await logIn();
    await sees("More of 46");
    await add("");
    await sees("This field may not be blank.");
    await click("Discard");
    await page.getByRole("status").waitFor({ state: "detached" });

    await django.kill();
    await add("Sow peas");
    await sees("Sow peas: waiting");
    await page.reload();
    await sees("Label the ferns");
    await page.locator("li", { hasText: "Sow peas" }).waitFor();
    await django.start();
    await page.getByRole("status").waitFor({ state: "detached", timeout: 40_000 });
    const saved = await (await fetch(`${django.baseURL}/todos/?search=Sow peas`)).json();
    assertEquals(saved.results.filter(({ title }) => title === "Sow peas").length, 1);
  });

  it("5: filters, searches and pages a download while Django is stopped", async () => {
    await openAfter(5);
    await add("Sow beans");
    await logIn();
    await sees("More of 46");
    await click("Download");
    await sees("46 rows are kept");
    await until(async () => await page.getByRole("button", { name: "Download" }).isEnabled());
    const expected = await (await fetch(`${django.baseURL}/todos/?search=the&done=false`)).json();

    await django.kill();
    await page.reload();
    await page.getByLabel("Open only").check();
    await page.getByLabel("Search").fill("the");
    await sees(`More of ${expected.count}`);
    const titles = () => page.locator("li").allTextContents();
    assertEquals(await titles(), expected.results.map(({ title }) => title));
    await click("More of");
    await page.locator("li").nth(10).waitFor();

    await page.getByLabel("Open only").uncheck();
    await page.getByLabel("Search").fill("okra");
    await add("Sow okra");
    await page.locator("li", { hasText: "Sow okra" }).waitFor();
    assertEquals(await titles(), ["Sow okra"]);
    await django.start();
  });
});
