import { assertEquals, assertRejects } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { DataSourceError } from "../../mod.ts";
import { QUEUE } from "./device.js";
import { readThenGoOffline, unkindSite, withTexts } from "./unkind_site.js";

const JOB = { id: 1, title: "Weed", note: "dry" };
const refuse = (status) => Response.json({ code: "refused", detail: "No." }, { status });
const patch = (site, fields) => site.api.patchOne(site.folder, { id: 1, ...fields }, QUEUE);
const update = (site, row) => site.api.updateOne(site.folder, row, QUEUE);

describe("a read", () => {
  it("has the queued writes, and no optimistic one", async () => {
    const rows = [JOB, { ...JOB, id: 2 }, { ...JOB, id: 3 }];
    const intercept = ({ body }) => body?.note === "soon" ? new Promise(() => {}) : undefined;
    await using site = await unkindSite(rows, { intercept });
    const { api, folder } = site;
    await api.fetchList(folder);
    api.patchOne(folder, { id: 3, note: "soon" }, { optimistic: true }).catch(() => {});
    await api.fetchOne(`${folder}1/`, { maxAge: 0, allowStale: false });
    site.isOffline = true;
    await patch(site, { title: "Sow" });
    await api.deleteOne(folder, { id: 2 }, QUEUE);
    await api.insertOne(folder, { title: "Dig", note: "new" }, QUEUE);
    const list = await api.fetchList(folder);
    assertEquals(list.map((it) => `${it.title} ${it.note}`), ["Sow dry", "Weed dry", "Dig new"]);
    assertEquals((await api.fetchOne(`${folder}1/`)).title, "Sow");
    assertEquals((await api.fetchMultiple([`${folder}1/`]))[0].title, "Sow");
    await assertRejects(() => api.fetchOne(`${folder}2/`), DataSourceError, "deleted");
  });

  it("shows a relation that was queued by its write-only key, so that a form keeps it", async () => {
    const show = ({ bed_id, ...row }) => ({ ...row, bed: { id: bed_id } });
    await using site = await unkindSite([{ ...JOB, bed_id: 1 }], { show });
    await readThenGoOffline(site);
    await patch(site, { bed_id: 2 });
    const form = await site.api.fetchOne("/jobs/1/");
    await update(site, { ...form, bed_id: form.bed.id, note: "wet" });
    await site.sync();
    assertEquals([site.rows[0].bed_id, site.rows[0].note, site.states()], [2, "wet", []]);
  });
});

describe("an edit of a form that an older detail has filled", () => {
  for (const write of [patch, update]) {
    it(`is held by ${write.name}, though a newer list has shown someone's edit`, async () => {
      const list = (rows) => rows.map(({ id, title }) => ({ id, title }));
      await using site = await unkindSite([JOB], { list });
      const form = await site.api.fetchOne("/jobs/1/");
      site.rows[0].title = "Theirs";
      await readThenGoOffline(site);
      await write(site, { ...form, title: "Mine" });
      await site.sync();
      assertEquals([site.states(), site.rows[0].title], [["changed"], "Theirs"]);
    });
  }
});

describe("a queued whole body", () => {
  it("goes as written to an unchanged row, and else as a PATCH of its edits", async () => {
    await using site = await unkindSite([JOB, { ...JOB, id: 2 }]);
    for (const row of await readThenGoOffline(site)) await update(site, { ...row, title: "Sow" });
    site.rows[1].note = "wet";
    await site.sync();
    const sent = site.requests.filter(({ body }) => body).map(({ method, body }) => [method, body]);
    assertEquals(sent, [["PUT", { ...JOB, title: "Sow" }], ["PATCH", { title: "Sow" }]]);
  });

  it("is held if its route has no PATCH, and it would undo another's edit", async () => {
    const intercept = ({ method }) => method === "PATCH" ? refuse(405) : undefined;
    await using site = await unkindSite([JOB], { intercept });
    await update(site, { ...(await readThenGoOffline(site))[0], title: "Sow" });
    site.rows[0].note = "wet";
    await site.sync();
    assertEquals(site.writes()[0].conflicts, { note: { base: "dry", mine: "dry", theirs: "wet" } });
    await site.writes()[0].retry({ note: "wet" });
    await site.sync();
    assertEquals(site.rows, [{ id: 1, title: "Sow", note: "wet" }]);
  });

  it("leaves alone a list of relations that is written as ids", async () => {
    const show = ({ tag_ids, ...row }) => ({ ...row, tags: tag_ids.map((id) => ({ id })) });
    await using site = await unkindSite([{ ...JOB, tag_ids: [1] }], { show });
    await update(site, { ...(await readThenGoOffline(site))[0], tag_ids: [1], title: "Sow" });
    site.rows[0].tag_ids = [1, 2];
    await site.sync();
    assertEquals([site.rows[0].tag_ids, site.rows[0].title], [[1, 2], "Sow"]);
  });
});

describe("a conflict", () => {
  it("needs a field that can be written, which OPTIONS is asked once", async () => {
    const rows = [1, 2].map((id) => ({ ...JOB, id, views: 0 }));
    for (const [writable, left] of [[["title"], []], [undefined, ["changed", "changed"]]]) {
      await using site = await unkindSite(rows, { writable });
      await site.api.deleteMultiple(site.folder, await readThenGoOffline(site), QUEUE);
      for (const row of site.rows) row.views++;
      await site.sync();
      assertEquals([site.states(), site.count("OPTIONS")], [left, 1]);
    }
  });

  it("is sought past the HTTP cache", async () => {
    await using site = await unkindSite([JOB]);
    await patch(site, { title: "Sow" });
    await site.sync();
    assertEquals([site.requests[0].method, site.requests[0].cache], ["GET", "no-store"]);
  });

  const SPELLINGS = [
    [" Sow ", "Sow"],
    ["1.5", "1.50"],
    ["08:30", "08:30:00"],
    ["a\r\nb", "a\nb"],
    ["2030-05-01T08:30:00+02:00", "2030-05-01T06:30:00Z"],
    [["sun", "shade"], [{ id: 1, name: "shade" }, { id: 2, name: "sun" }]],
  ];
  for (const [mine, saved] of SPELLINGS) {
    it(`is not our own ${JSON.stringify(mine)} in the server's spelling`, async () => {
      await using site = await unkindSite([JOB], { save: (row) => void (row.note = saved) });
      await readThenGoOffline(site);
      await patch(site, { note: mine });
      await site.sync("reply");
      await site.sync();
      assertEquals([site.states(), site.count("PATCH")], [[], 1]);
    });
  }

  const EDITS = [
    ["1.0", "1.10", "1.1"],
    ["https://a.test/watch?v=1", "https://a.test/watch?v=2", "https://a.test/watch?v=3"],
    [{ id: "grid" }, { id: "grid", rows: 2 }, { id: "grid", gap: 2 }],
    [[1, 2], [1], [2, 1]],
  ];
  for (const [base, mine, theirs] of EDITS) {
    it(`is another's ${JSON.stringify(theirs)}, however like ours or the base`, async () => {
      await using site = await unkindSite([{ ...JOB, note: base }]);
      await readThenGoOffline(site);
      await patch(site, { note: mine });
      site.rows[0].note = theirs;
      await site.sync();
      assertEquals(site.writes()[0].conflicts, { note: { base, mine, theirs } });
    });
  }

  it("is not a file's new signature, or another form of a field in a list", async () => {
    let serial = 0;
    await using site = await unkindSite([JOB], {
      show: (row) => ({ ...row, file: `https://a.test/plan.pdf?signature=${++serial}` }),
      list: (rows) => rows.map((row) => ({ ...row, note: "d…" })),
    });
    await site.api.deleteOne(site.folder, (await readThenGoOffline(site))[0], QUEUE);
    await site.sync();
    assertEquals([site.states(), site.rows], [[], []]);
  });

  it("stands for later writes when the held one is discarded", async () => {
    await using site = await unkindSite([JOB]);
    await readThenGoOffline(site);
    await patch(site, { title: "Sow" });
    site.rows[0].title = "Dig";
    await site.sync();
    await site.api.fetchList(site.folder, { maxAge: 0, allowStale: false });
    await patch(site, { title: "Sow peas" });
    await site.writes()[0].discard();
    await site.sync();
    assertEquals([site.states(), site.rows[0].title], [["changed"], "Dig"]);
  });

  it("is passed over with force, with no read", async () => {
    await using site = await unkindSite([JOB]);
    await readThenGoOffline(site);
    await patch(site, { title: "Sow" });
    site.rows[0].title = "Dig";
    await site.sync();
    site.rows[0].title = "Dig deeper";
    const reads = site.count("GET");
    await site.writes()[0].retry({}, { force: true });
    await site.sync();
    assertEquals([site.states(), site.rows[0].title, site.count("GET")], [[], "Sow", reads]);
  });
});

describe("a row under a slug", () => {
  const ROWS = [{ ...JOB, slug: "weed" }];

  it("is followed by its id when another row has taken the slug", async () => {
    await using site = await unkindSite(ROWS, { key: "slug", writable: ["title", "note"] });
    await site.api.deleteOne(site.folder, (await readThenGoOffline(site))[0], QUEUE);
    site.rows[0].slug = "weed-1";
    const twin = site.add(ROWS[0]);
    await site.sync();
    assertEquals([site.states(), site.rows], [[], [twin]]);
  });

  it("is not taken for deleted after a 404", async () => {
    await using site = await unkindSite(ROWS, { key: "slug" });
    await site.api.deleteOne(site.folder, (await readThenGoOffline(site))[0], QUEUE);
    site.rows.pop();
    await site.sync();
    assertEquals(site.states(), ["gone"]);
  });
});

describe("a WordPress post", () => {
  const POST = { id: 1, title: "Moss", content: "one", modified: "2030-01-01T00:00:00" };
  const LATER = "2030-01-02T00:00:00";
  const open = (post, habits) =>
    unkindSite([post], { isWordpress: true, show: withTexts(), ...habits });

  it("is judged by its time of edit where only HTML was read", async () => {
    for (const [modified, left] of [[POST.modified, []], [LATER, ["changed"]]]) {
      let serial = 0;
      await using site = await open(POST, { show: withTexts(() => `<p id="${++serial}"></p>`) });
      await readThenGoOffline(site);
      await update(site, { id: 1, content: "mine" });
      site.rows[0].modified = modified;
      await site.sync();
      assertEquals(site.states(), left);
    }
  });

  it("has no conflict with the time of our own earlier edit", async () => {
    const save = (row, body) => void Object.assign(row, body, { modified: LATER });
    await using site = await open(POST, { save });
    await readThenGoOffline(site);
    await update(site, { id: 1, title: "Ferns" });
    await update(site, { id: 1, content: "mine" });
    await site.sync();
    assertEquals([site.states(), site.rows[0].content], [[], "mine"]);
  });

  it("does not take another's text for ours because our save has escaped it", async () => {
    function save(row, body) {
      Object.assign(row, body);
      row.content = row.content.replace(" & ", " &amp; ");
    }
    await using site = await open(POST, { save });
    await readThenGoOffline(site, "?context=edit");
    await update(site, { id: 1, title: "Ferns" });
    await update(site, { id: 1, content: "mine" });
    site.rows[0].content = "peas & beans";
    await site.sync();
    assertEquals([site.states(), site.rows[0].content], [["changed"], "peas &amp; beans"]);
  });

  it("conflicts by member in meta, and as a whole in other objects", async () => {
    for (const [field, left] of [["meta", ["changed"]], ["styles", ["changed", "waiting"]]]) {
      const save = (row, body) => void (row[field] = { ...row[field], ...body[field] });
      await using site = await open({ ...POST, [field]: { a: 1 } }, { save });
      await readThenGoOffline(site);
      await update(site, { id: 1, [field]: { a: 2 } });
      await update(site, { id: 1, [field]: { b: "mine" } });
      site.rows[0][field].b = "theirs";
      await site.sync();
      assertEquals([site.states(), site.rows[0][field].b], [left, "theirs"]);
    }
  });

  it("is checked in view context if edit context is refused, which is not asked again", async () => {
    const isEditRead = ({ method, params }) => method === "GET" && params.has("context");
    const intercept = (request) => isEditRead(request) ? refuse(403) : undefined;
    await using site = await open({ ...POST, status: "approved" }, { intercept });
    await readThenGoOffline(site);
    for (const status of ["hold", "spam"]) await update(site, { id: 1, status });
    await site.sync();
    assertEquals([site.rows[0].status, site.requests.filter(isEditRead).length], ["spam", 1]);
  });

  it("has no conflict with what our refused update has saved", async () => {
    function save(row, { title, meta }) {
      row.title = title;
      return meta.rating ? undefined : { code: "rest_invalid_type", message: "No number." };
    }
    await using site = await open(POST, { save });
    await readThenGoOffline(site, "?context=edit");
    await update(site, { id: 1, title: "One", meta: { rating: "" } });
    await site.sync();
    await site.writes()[0].retry({ title: "Two", meta: { rating: 3 } });
    await site.sync();
    assertEquals([site.states(), site.rows[0].title], [[], "Two"]);
  });
});

describe("an edit of a field that two cached copies disagree on", () => {
  it("is held if a form may have been filled from the older", async () => {
    await using site = await unkindSite([{ id: 1, title: "Old" }]);
    await site.api.fetchOne("/jobs/1/", { afterUpdate: "ignore" });
    site.rows[0].title = "Theirs";
    await site.api.fetchList("/jobs/");
    site.isOffline = true;
    await site.api.patchOne("/jobs/", { id: 1, title: "Old, and mine" }, QUEUE);
    await site.sync();
    assertEquals([site.states(), site.rows[0].title], [["changed"], "Theirs"]);
  });
});
