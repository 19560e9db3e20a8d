// Chromium works through a day in examples/field, against the real Django.
import { assertEquals, assertStringIncludes } from "@std/assert";
import { afterAll, beforeAll, describe, it } from "@std/testing/bdd";
import { Buffer } from "node:buffer";
import { serveExamples } from "../../examples/server.ts";
import { DjangoDataSource } from "../../mod.ts";
import { startDjango } from "../servers/django.js";
import { freePort } from "../servers/process.js";
import { PASSWORD } from "../servers/seed.js";
import { launchBrowser, openPage } from "../support/browser.js";
import { deferred } from "../support/helpers.js";

const BRIDGE = 10;
const SLUICE = 42;

/** Draws a footbridge, and gives the PNG's bytes. It runs in the page. */
async function drawPhoto() {
  const canvas = new OffscreenCanvas(480, 280);
  const context = canvas.getContext("2d");
  const shapes = [
    ["#cfe5ee", "M0 0H480V280H0Z"],
    ["#9dbf8b", "M0 130Q120 70 260 125T480 105V280H0Z"],
    ["#6ea3bd", "M225 150H255L370 280H110Z"],
    ["#7a5636", "M90 225Q240 150 390 225V240Q240 170 90 240Z"],
    ["#7a5636", "M90 185Q240 110 390 185V191Q240 117 90 191Z"],
    [
      "#7a5636",
      "M90 185h7v45h-7ZM163 158h7v45h-7ZM237 149h7v45h-7ZM310 158h7v45h-7ZM383 185h7v45h-7Z",
    ],
  ];
  for (const [colour, path] of shapes) {
    context.fillStyle = colour;
    context.fill(new Path2D(path));
  }
  return [...new Uint8Array(await (await canvas.convertToBlob()).arrayBuffer())];
}

describe("the field app", () => {
  const port = freePort();
  const origin = `http://127.0.0.1:${port}`;
  let django, server, browser, page;

  beforeAll(async () => {
    django = await startDjango([origin]);
    server = serveExamples({ django: django.baseURL, wordpress: origin }, port);
    browser = await launchBrowser();
  });
  afterAll(async () => {
    await browser?.close();
    await Promise.all([server?.shutdown(), django?.stop()]);
  });

  const sees = (selector, text) =>
    page.locator(selector).filter({ hasText: text }).first().waitFor();
  const press = (name) => page.getByRole("button", { name }).click();
  const sites = () => page.locator("#list li a").allTextContents();
  const readDatabase = async () => (await fetch(`${django.origin}/field-dump/`)).json();
  const screenshot = (name) => {
    const folder = Deno.env.get("SCREENSHOTS");
    return folder && page.screenshot({ path: `${folder}/${name}.png` });
  };
  async function open(site) {
    await page.getByLabel("Search").fill(site);
    await page.getByRole("link", { name: site }).click();
    await sees("#title", site);
  }
  const goBack = () => page.getByText("All inspections").click();
  async function addFinding(text, severity) {
    await page.getByLabel("Finding").fill(text);
    await page.getByLabel("Severity").selectOption(severity);
    await page.getByLabel("Finding").press("Enter");
    await sees("#findings li", text);
    await sees("#findings button:enabled", "Add");
  }
  async function submit() {
    await press("Submit inspection");
    await sees("#title", "submitted");
  }
  /** Waits for the photo to be drawn, and gives its URL. */
  const shownPhoto = () =>
    page.locator(".photo img").evaluate((image) => image.decode().then(() => image.src));

  async function setOut() {
    page = await openPage(browser, `${origin}/field/`, { serviceWorkers: "allow" });
    await page.fill("[name=username]", "demo");
    await page.fill("[name=password]", PASSWORD);
    await press("Sign in");
    await sees("#count", "45 found");
    await sees("#network", "Online");

    const gate = deferred();
    await page.context().route(/inspections\/\?page=3$/, async (route) => {
      await gate.promise;
      await route.continue();
    });
    await press("Download");
    await page.locator("#download progress[value='16'][max='45']").waitFor();
    await screenshot("download");
    gate.resolve();
    await sees("#download", "Ready for the field");
    await page.evaluate(() => navigator.serviceWorker.ready.then(() => {}));
    await page.context().setOffline(true);
    await sees("#network", "Offline");
  }

  /** None of these queries has been sent to the server. */
  async function browse() {
    await page.getByLabel("Status").selectOption("submitted");
    await sees("#count", "11 found, page 1");
    await press("Next");
    await sees("#list li", "Quarry Bank pump house");
    assertEquals(await sites(), [
      "Quarry Bank pump house",
      "Ferry Road sluice",
      "Orchard Row sluice",
    ]);
    await page.getByLabel("Order").selectOption("site");
    await page.getByLabel("Status").selectOption("open");
    await page.getByLabel("Search").fill("mill");
    await sees("#count", "4 found, page 1");
    assertEquals(await sites(), [
      "Mill Pond barn",
      "Mill Pond footbridge",
      "Mill Pond pump house",
      "Mill Pond sluice",
    ]);
  }

  async function inspect(photo) {
    await open("Alder Lane footbridge");
    await page.setInputFiles("[type=file]", {
      name: "bridge.png",
      mimeType: "image/png",
      buffer: photo,
    });
    await addFinding("Moss on the steps", "minor");
    await addFinding("Handrail", "major");
    await submit();
    await goBack();

    await open("Mill Pond sluice");
    await page.getByLabel("Notes").fill("The gate sticks halfway.");
    await page.locator("#findings li", { hasText: "Paint is flaking" }).getByLabel("Delete")
      .click();
    await page.locator("#findings li").waitFor({ state: "detached" });
    await goBack();

    await page.getByLabel("Site", { exact: true }).fill("Alder Lane culvert");
    await press("Inspect");
    await sees("#title", "Alder Lane culvert");
    await addFinding("Silted up to half its height", "major");
    await submit();
    await sees("#unsent", "9 unsent");
  }

  async function reload() {
    await page.reload();
    await sees("#title", "Alder Lane culvert");
    await sees("#findings li", "Silted up");
    await sees("#unsent", "9 unsent");
    await sees("#network", "Offline");
    await goBack();
    await page.getByLabel("Order").selectOption("site");
    await sees("#count", "46 found");
    await screenshot("offline");
    await page.getByLabel("Status").selectOption("submitted");
    await sees("#count", "13 found");
    await open("Alder Lane footbridge");
    assertStringIncludes(await shownPhoto(), "blob:");
    await sees("#findings li", "Handrail");
    await screenshot("inspection");
  }

  async function comeBack() {
    using office = new DjangoDataSource({ baseURL: django.baseURL, active: true });
    await office.authenticate("/auth/token/", { username: "demo", password: PASSWORD });
    await office.patchOne("/inspections/", { id: SLUICE, notes: "The key is at the mill." });
    await page.context().setOffline(false);

    // The refused finding and the notes are held, and each keeps back one write.
    await sees("#held", "2 to review");
    await sees("#unsent", "4 unsent");
    const { inspections } = await readDatabase();
    assertEquals({
      bridge: inspections.find(({ id }) => id === BRIDGE).status,
      culvert: inspections.find(({ site }) => site.endsWith("culvert")).status,
    }, { bridge: "open", culvert: "submitted" });

    await sees("#conflict", "three words or more");
    await sees("#conflict", "Alder Lane footbridge");
    await screenshot("refused");
    await page.getByLabel("Your text").fill("Handrail is rotten through");
    await press("Send mine");

    await sees("#conflict blockquote", "The key is at the mill.");
    await screenshot("conflict");
    await page.keyboard.press("Escape");
    await sees("#unsent", "2 unsent");
    await press("1 to review");
    await page.getByLabel("Your notes").fill("The key is at the mill. The gate sticks halfway.");
    await press("Send mine");
    await page.locator("#unsent").waitFor({ state: "detached" });
    await sees("#findings li", "rotten through");
    assertEquals(await shownPhoto(), `${django.origin}/media/inspections/bridge.png`);
  }

  it("lasts a day with no network, and saves each write once", async () => {
    const before = await readDatabase();
    await setOut();
    await browse();
    const photo = Buffer.from(await page.evaluate(drawPhoto));
    await inspect(photo);
    await reload();
    assertEquals(await readDatabase(), before);
    await comeBack();

    const after = await readDatabase();
    const onlyIn = (rows, others) =>
      rows.filter((row) => !others.some((other) => JSON.stringify(other) === JSON.stringify(row)));
    const describeFinding = ({ inspection_id, text, severity }) =>
      `${after.inspections.find(({ id }) => id === inspection_id).site}: ${text} (${severity})`;
    assertEquals({
      inspections: onlyIn(after.inspections, before.inspections)
        .map(({ site, status, notes, photo }) => [site, status, notes, photo]),
      added: onlyIn(after.findings, before.findings).map(describeFinding).sort(),
      deleted: onlyIn(before.findings, after.findings).map(describeFinding),
      problems: page.problems,
    }, {
      inspections: [
        ["Alder Lane footbridge", "submitted", "", "inspections/bridge.png"],
        ["Mill Pond sluice", "open", "The key is at the mill. The gate sticks halfway.", ""],
        ["Alder Lane culvert", "submitted", "", ""],
      ],
      added: [
        "Alder Lane culvert: Silted up to half its height (major)",
        "Alder Lane footbridge: Handrail is rotten through (major)",
        "Alder Lane footbridge: Moss on the steps (minor)",
      ],
      deleted: ["Mill Pond sluice: Paint is flaking (minor)"],
      problems: [],
    });
    assertEquals(await django.readFile("/media/inspections/bridge.png"), new Uint8Array(photo));
  });
});
