import { assert, assertEquals, assertRejects } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { FakeTime } from "@std/testing/time";
import { until } from "../support/client.js";
import { range } from "../support/helpers.js";
import { QUEUE } from "./device.js";
import { readThenGoOffline, unkindSite } from "./unkind_site.js";

const ROWS = [{ id: 1, title: "One" }, { id: 2, title: "Two" }];
const KEYED = { folders: { "/jobs/": { clientKey: "uuid" } } };
const cutOff = () => Promise.reject(new TypeError("Failed to fetch"));
const stall = () => new Promise(() => {});
const isUpload = ({ body }) => !!body?.file;

function formOf(bytes) {
  const form = new FormData();
  form.set("title", "Photo");
  form.set("file", new File([new Uint8Array(bytes)], "photo.jpg"));
  return form;
}

const queueUpload = (site, bytes = 10) => site.api.insertOne("/jobs/", formOf(bytes), QUEUE);
const queueEdit = (site, id, title) => site.api.patchOne("/jobs/", { id, title }, QUEUE);

describe("a write that keeps failing while the server answers others", () => {
  const FAILURES = {
    "is cut off": (request) => isUpload(request) ? cutOff() : undefined,
    "gets a 408": (request) => isUpload(request) ? Response.json({}, { status: 408 }) : undefined,
    "gets a 504": (request) => isUpload(request) ? Response.json({}, { status: 504 }) : undefined,
  };
  for (const [how, intercept] of Object.entries(FAILURES)) {
    it(`lets others pass and is then held, if it ${how}`, async () => {
      await using site = await unkindSite(ROWS, { intercept });
      await readThenGoOffline(site);
      const photo = await queueUpload(site);
      await queueEdit(site, photo.id, "Depends on it");
      await queueEdit(site, 1, "Later");
      await site.sync();
      await site.offline.sync();
      assertEquals([site.rows[0].title, site.states()], ["Later", ["waiting", "waiting"]]);
      for (const _ of range(4)) await site.offline.sync();
      assertEquals(site.states(), ["refused", "waiting"]);
      assert(site.writes()[0].error.message.startsWith("Cannot POST"));
    });
  }

  it("is held too if it is its check that is cut off", async () => {
    const intercept = ({ method, name }) => method === "GET" && name === "1" ? cutOff() : undefined;
    await using site = await unkindSite(ROWS, { intercept });
    await readThenGoOffline(site);
    await queueEdit(site, 1, "Stuck");
    await queueEdit(site, 2, "Later");
    for (const _ of range(6)) await site.sync();
    assertEquals([site.rows[1].title, site.states()], ["Later", ["refused"]]);
  });

  it("lets others pass, and is never held, under a rate limit of its own", async () => {
    const intercept = (it) => isUpload(it) ? Response.json({}, { status: 429 }) : undefined;
    await using site = await unkindSite(ROWS, { intercept });
    await readThenGoOffline(site);
    await queueUpload(site);
    await queueEdit(site, 1, "Later");
    for (const _ of range(8)) await site.sync();
    assertEquals([site.rows[0].title, site.states()], ["Later", ["waiting"]]);
  });

  it("is confirmed, and not held, if its last try has arrived", async () => {
    let tries = 0;
    const intercept = (request, answer) => {
      if (!isUpload(request)) return;
      if (++tries === 5) answer();
      return cutOff();
    };
    await using site = await unkindSite([], { intercept, offlineOptions: KEYED });
    await queueUpload(site);
    for (const _ of range(6)) await site.sync();
    assertEquals({ tries, rows: site.rows.length, left: site.states() }, {
      tries: 5,
      rows: 1,
      left: [],
    });
  });

  it("keeps its place and its chances while there is no network", async () => {
    await using site = await unkindSite(ROWS);
    await readThenGoOffline(site);
    await queueEdit(site, 1, "First");
    await queueEdit(site, 2, "Second");
    for (const _ of range(10)) await site.offline.sync();
    await site.sync();
    const sent = site.requests.filter(({ method }) => method === "PATCH").map(({ name }) => name);
    assertEquals([sent, site.states()], [["1", "2"], []]);
  });
});

describe("an upload that stalls", () => {
  const intercept = (request) => isUpload(request) ? stall() : undefined;

  it("times out after the timeout, and a second for each 10 kB", async () => {
    await using site = await unkindSite([], { intercept, offlineOptions: KEYED });
    site.isOffline = true;
    await queueUpload(site, 100_000);
    await site.offline.sync();
    using time = new FakeTime();
    site.isOffline = false;
    const run = site.offline.sync();
    await time.runMicrotasks();
    for (const _ of range(39)) await time.tickAsync(1000);
    assertEquals(site.states(), ["sending"]);
    await time.tickAsync(1100);
    await run;
    assertEquals(site.states(), ["waiting"]);
  });

  it("is aborted by discard, and the next write goes", async () => {
    await using site = await unkindSite(ROWS, { intercept });
    await site.api.fetchList("/jobs/");
    const photo = await queueUpload(site);
    await queueEdit(site, 1, "Later");
    await until(() => site.requests.some(isUpload));
    await site.writes()[0].discard();
    await assertRejects(() => site.offline.saved(photo), Error, "discarded");
    await until(() => !site.writes().length);
    assertEquals([site.rows[0].title, site.requests.find(isUpload).signal.aborted], [
      "Later",
      true,
    ]);
  });
});
