// Plays the offline scenarios in real browsers, with profiles on disk, against the real servers.
import { assertEquals } from "@std/assert";
import { afterAll, beforeAll, describe, it } from "@std/testing/bdd";
import { outputOf } from "../../scripts/command.ts";
import { launchBrowser } from "../support/browser.js";
import { until } from "../support/client.js";
import { launchFirefox } from "../support/firefox.js";
import { startNetwork } from "../support/network.js";
import { launchWebKit } from "../support/webkit.js";
import { PAGE_SCENARIOS } from "./offline/page_scenarios.js";
import { projectPath } from "../support/tools.js";
import { SCENARIOS } from "./offline/scenarios.js";
import { DJANGO, WORDPRESS } from "./offline/sites.js";

const PIXEL =
  "iVBORw0KGgoAAAANSUhEUgAAAAEAAAABCAYAAAAfFcSJAAAADUlEQVR42mNk+M9QDwADhgGAWjR9awAAAABJRU5ErkJggg==";
/** A closed tab delays the others by this long. */
const TIMEOUT = 3000;

const BROWSERS = { Chromium: launchBrowser, Firefox: launchFirefox, WebKit: launchWebKit };
const OWN_FILES = ["/page.js", "/worker.js"];

/** It stays up, as a service worker would. Each scenario has its own origin, and so its own storage. */
function servePage() {
  return Deno.serve({ hostname: "127.0.0.1", port: 0, onListen() {} }, async ({ url }) => {
    const { pathname } = new URL(url);
    const reply = (body, type) => new Response(body, { headers: { "content-type": type } });
    if (pathname === "/pixel.png") return reply(Uint8Array.fromBase64(PIXEL), "image/png");
    if (!pathname.endsWith(".js")) {
      return reply('<script type="module" src="/page.js"></script>', "text/html");
    }
    const folder = OWN_FILES.includes(pathname) ? "tests/live/offline" : "dist/browser";
    return reply(await Deno.readFile(projectPath(folder + pathname)), "text/javascript");
  });
}

/** Chromium plays all on both servers. The others play the main ones, and WebKit those of pages too. */
function scenariosOf(browser, backend) {
  const ofPages = browser !== "Firefox" && backend === DJANGO ? PAGE_SCENARIOS : [];
  return [...SCENARIOS.filter(({ isMain }) => isMain || browser === "Chromium"), ...ofPages];
}

async function play(scenario, backend, site, browser) {
  await site.reset();
  const [network, server] = [await startNetwork(site.origin), servePage()];
  const origin = `http://127.0.0.1:${server.addr.port}`;
  const tokens = await Promise.all(backend.users.map((user) => backend.tokenOf(site, user)));
  using other = new backend.Source({ baseURL: site.baseURL, active: true });
  await other.authorize(await backend.tokenOf(site, backend.users[0]));
  const tabs = new Set();

  async function open({ timeout = TIMEOUT, ...more } = {}) {
    const page = await browser.current.newPage();
    const baseURL = site.baseURL.replace(site.origin, network.origin);
    const options = { baseURL, timeout, ...backend.options };
    const settings = {
      Source: backend.Source.name,
      options,
      token: tokens[0],
      folder: backend.folder,
      ...more,
    };
    const checkProblems = async () =>
      assertEquals(await page.evaluate(() => globalThis.problems ?? []), []);
    const tab = {
      page,
      evaluate: (task, argument) => page.evaluate(task, argument),
      async reload() {
        await checkProblems();
        await page.evaluate(() => delete globalThis.start);
        await page.goto(origin);
        // WebKit's driver may answer before the page's module has run.
        await until(() => page.evaluate(() => !!globalThis.start).catch(() => false));
        await page.evaluate((settings) => start(settings), settings);
      },
      /** Runs a task that leaves the page, and waits for the page that follows. */
      async leave(task, path) {
        await page.evaluate(task);
        const isThere = (path) => location.pathname === path && !!globalThis.start;
        await until(() => page.evaluate(isThere, path).catch(() => false));
      },
      start: (more) => page.evaluate((settings) => start(settings), { ...settings, ...more }),
      async close() {
        tabs.delete(tab);
        await checkProblems().finally(() => page.close());
      },
    };
    tabs.add(tab);
    await tab.reload();
    return tab;
  }

  const closeTabs = () => Promise.all([...tabs].map((tab) => tab.close()));
  try {
    await scenario.play({
      backend,
      site,
      network,
      other,
      tokens,
      open,
      isDjango: backend === DJANGO,
      keepsPages: !browser.hasLastingProfile,
      fields: backend.fields,
      rows: await backend.prepare(other),
      /** A tab that has stored its list, and then lost the network. */
      async openOffline(settings) {
        const tab = await open(settings);
        await tab.evaluate(() => list.ready().then(offline.sync));
        network.state = "down";
        return tab;
      },
      reconnect: (tab) => (network.state = "up", tab.evaluate(() => offline.sync())),
      logIn: async (tab, user) =>
        tab.evaluate(
          (token) => api.authorize(token),
          await backend.tokenOf(site, backend.users[user]),
        ),
      editAsOther: (fields) =>
        (other.patchOne ?? other.updateOne).call(other, backend.folder, fields),
      async count(search) {
        const rows = await Array.fromAsync(other.iterate(backend.folder, { params: { search } }));
        return rows.filter(({ title }) => (title.rendered ?? title) === search).length;
      },
      restartBrowser: () => closeTabs().then(browser.hasLastingProfile ? browser.restart : null),
      async limitStorage(quotaSize) {
        const session = await browser.current.newCDPSession(browser.current.pages()[0]);
        await session.send("Storage.overrideQuotaForOrigin", { origin, quotaSize });
      },
    });
  } finally {
    await closeTabs().finally(() => Promise.all([network.stop(), server.shutdown()]));
  }
}

for (const backend of [DJANGO, WORDPRESS]) {
  describe(`offline, on real ${backend.name}`, () => {
    let site;
    beforeAll(async () => void (site = await backend.start()));
    afterAll(() => site?.stop());

    for (const [name, launch] of Object.entries(BROWSERS)) {
      describe(`in ${name}`, () => {
        let profile;
        const browser = {
          hasLastingProfile: name !== "WebKit",
          async restart() {
            await browser.current?.close();
            browser.current = await launch(profile);
          },
        };
        beforeAll(async () => {
          profile = await Deno.makeTempDir({ prefix: "abeyance-profile-" });
          await browser.restart();
        });
        afterAll(async () => {
          await browser.current?.close();
          await Deno.remove(profile, { recursive: true });
        });
        for (const scenario of scenariosOf(name, backend)) {
          it(scenario.name, () => play(scenario, backend, site, browser));
        }
      });
    }

    it("a Deno script reads and queues after a restart with the server stopped, and sends at its next run", async () => {
      await site.reset();
      const folder = await Deno.makeTempDir({ prefix: "abeyance-script-" });
      const token = await backend.tokenOf(site, backend.users[0]);
      const script = projectPath("tests/live/offline/script.js");
      const settings = {
        Source: backend.Source.name,
        baseURL: site.baseURL,
        folder: backend.folder,
        token,
      };
      const run = async (title) => {
        const args = [
          "run",
          "--no-config",
          "--allow-net=127.0.0.1",
          script,
          JSON.stringify({ ...settings, title }),
        ];
        return JSON.parse(await outputOf(Deno.execPath(), args, { env: { DENO_DIR: folder } }));
      };
      try {
        const { ids } = await run();
        await site.kill();
        const stopped = await run("From a script").finally(site.start);
        assertEquals([ids.length, stopped], [10, { ids, unsent: 1 }]);
        assertEquals((await run()).unsent, 0);
      } finally {
        await Deno.remove(folder, { recursive: true });
      }
    });
  });
}
