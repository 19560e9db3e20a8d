// Reads whose URL has a temporary id.
import { assert, assertEquals, assertRejects } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { DataSourceError } from "../../mod.ts";
import { follow, smallSite, titlesOf } from "../support/small_site.js";
import { quiet } from "../support/stage.js";
import { QUEUE } from "./device.js";

const TABLES = {
  "/beds/": [{ id: 1, title: "South" }],
  "/jobs/": [{ id: 1, bed: 1, title: "Weed" }, { id: 2, bed: 2, title: "Water" }],
};

/** A page with a queued bed, whose insert waits for `release`. */
async function withDraft(site) {
  const api = site.open();
  const offline = await site.keep(api);
  const release = site.hold("POST");
  const bed = await api.insertOne("/beds/", { title: "North" }, QUEUE);
  await quiet();
  return { api, offline, release, bed };
}

describe("a query under a temporary id", () => {
  it("moves to the real id, and shows each nested row once and all along", async () => {
    using site = smallSite(TABLES);
    const { api, offline, release, bed } = await withDraft(site);
    const url = `/beds/${bed.id}/notes/`;
    const view = await follow(api.watchList(url));
    for (const title of ["A", "B"]) await api.insertOne(url, { title }, QUEUE);
    await release();
    await site.reconnect(offline);
    assertEquals(view.looks, ["", "A", "A,B"]);
    assertEquals(view.data.map(({ id }) => id), [102, 103]);

    await api.patchOne("/beds/101/notes/", { id: 102, title: "C" });
    await quiet();
    assertEquals(view.now, "C,B");
    assert(await api.fetchList(url) === await api.fetchList("/beds/101/notes/"));
  });

  it("moves with an optimistic insert under it", async () => {
    using site = smallSite(TABLES);
    const { api, release, bed } = await withDraft(site);
    const url = `/beds/${bed.id}/notes/`;
    const view = await follow(api.watchList(url, { afterInsert: "push" }));
    const inserting = api.insertOne(url, { title: "A" }, { optimistic: true });
    await release();
    await inserting;
    await quiet();
    assertEquals({ looks: view.looks, id: view.data[0].id }, { looks: ["", "A"], id: 102 });
  });

  it("sends no request, and leaves nothing made up in saved state or the store", async () => {
    using site = smallSite(TABLES);
    const { api, offline, bed } = await withDraft(site);
    site.requests.length = 0;
    const urls = [`/beds/${bed.id}/notes/`, `/jobs/?bed=${bed.id}`];
    for (const url of urls) {
      assertEquals((await follow(api.watchList(url, { pollInterval: 1 }))).looks, [""]);
      assertEquals(await Array.fromAsync(api.iterate(url)), []);
    }
    const one = api.watchOne(`/beds/${bed.id}/`);
    assertEquals((await follow(one)).looks, ["North"]);
    assertEquals(await one.refresh(), bed);
    assertEquals(await api.get(`/beds/${bed.id}/`), bed);
    assertEquals({ requests: site.requests, saved: api.dehydrate().queries }, {
      requests: [],
      saved: [],
    });
    assertEquals(api.isCached(`/beds/${bed.id}/`), false);
    await offline.stop();
    assertEquals(site.storage.read("").filter(([key]) => / cache 1 "/.test(key)), []);
  });

  it("stays away from the server after the outbox has stopped", async () => {
    using site = smallSite(TABLES);
    const { api, offline, bed } = await withDraft(site);
    await offline.stop();
    await assertRejects(() => api.fetchOne(`/beds/${bed.id}/`), DataSourceError, "not saved");
    await assertRejects(() => api.patchOne("/beds/", bed), DataSourceError, "not saved");
    assert(!JSON.stringify(site.requests).includes(bed.id));
  });

  it("is a 404 once its insert is discarded", async () => {
    using site = smallSite(TABLES);
    const { api, offline, release, bed } = await withDraft(site);
    const view = await follow(api.watchOne(`/beds/${bed.id}/`));
    await release(400);
    await offline.outbox.getSnapshot().data[0].discard();
    assertEquals(view.looks, ["North", 404]);
    await assertRejects(() => api.fetchOne(`/beds/${bed.id}/`), DataSourceError, "not saved");
    await assertRejects(() => api.post(`/beds/${bed.id}/water/`), DataSourceError, "not saved");
    assert(!JSON.stringify(site.requests).includes(bed.id));
  });
});

describe("a filter by saved and temporary ids", () => {
  it("gives the saved rows, however it is spelled", async () => {
    using site = smallSite(TABLES);
    const { api, bed } = await withDraft(site);
    const titles = async (params) => titlesOf(await api.fetchList("/jobs/", { params }));
    assertEquals(await titles({ bed__in: [1, bed.id] }), "Weed");
    assertEquals(await titles({ bed: [bed.id, 2] }), "Water");
    assertEquals(await titles({ bed__not_in: bed.id }), "Weed,Water");
    assertEquals(await titles({ id__in: [1, 2], bed: bed.id }), "");
    assertEquals(titlesOf(await api.get(`/jobs/?bed__in=${bed.id},1`)), "Weed");
  });

  it("does not show a draft that it excludes", async () => {
    using site = smallSite(TABLES);
    const { api, bed } = await withDraft(site);
    const views = await Promise.all(
      [`?id__not_in=${bed.id}`, ""].map((search) => follow(api.watchList(`/beds/${search}`))),
    );
    assertEquals(views.map(({ looks }) => looks), [["South"], ["South,North"]]);
  });

  it("gains the rows of the new one, with no gap", async () => {
    using site = smallSite(TABLES);
    const { api, offline, release, bed } = await withDraft(site);
    const view = await follow(api.watchList(`/jobs/?bed__in=1,${bed.id}`));
    await api.insertOne("/jobs/", { bed: bed.id, title: "Dig" }, QUEUE);
    await release();
    await site.reconnect(offline);
    assertEquals(view.looks, ["Weed", "Weed,Dig"]);
  });
});
