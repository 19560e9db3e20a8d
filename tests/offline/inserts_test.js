import { assert, assertEquals, assertRejects } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { range } from "../support/helpers.js";
import { QUEUE } from "./device.js";
import { readThenGoOffline, unkindSite, withTexts } from "./unkind_site.js";

const WRITABLE = ["title", "bed", "note", "uuid", "file"];
const KEYED = { folders: { "/*/": { clientKey: "uuid" } } };
const OLD = range(30).map((id) => ({ id, title: "Old", bed: 1 }));
const SOW = { title: "Sow", bed: 1 };
const insert = (site, fields = SOW, options) =>
  site.api.insertOne(site.folder, fields, { ...QUEUE, ...options });
const sown = (site) => site.rows.filter(({ title }) => title === "Sow");
const listReads = (site) => site.requests.filter((it) => it.method === "GET" && !it.name).length;

/** Pages of ten, by number and with a total, or by a cursor. */
const paged = (order, param) => (all, params) => {
  const page = +(params.get(param) ?? 1);
  const results = all.toSorted(order).slice(page * 10 - 10, page * 10);
  const next = page * 10 < all.length ? `?${param}=${page + 1}` : null;
  return { ...param === "page" && { count: all.length }, next, previous: null, results };
};
const rising = (a, b) => a.id - b.id;
const falling = (a, b) => b.id - a.id;
const LISTS = {
  "has no pages": undefined,
  "begins with its newest row": paged(falling, "page"),
  "begins with its oldest row": paged(rising, "page"),
  "has only a cursor": paged(rising, "cursor"),
  "is ordered by title": paged((a, b) => a.title.localeCompare(b.title), "page"),
  "only seems to begin with its newest row": paged(
    (a, b) => a.title.localeCompare(b.title) || b.id - a.id,
    "cursor",
  ),
  "is empty without its filter": (all, params) =>
    all.filter(({ bed }) => `${bed}` === params.get("bed")),
};

describe("an insert whose request or reply is lost", () => {
  for (const [habit, list] of Object.entries(LISTS)) {
    it(`makes one row if the list ${habit}`, async () => {
      for (const loss of ["request", "reply"]) {
        await using site = await unkindSite(OLD, { list, writable: WRITABLE });
        await readThenGoOffline(site, "?bed=1");
        await insert(site);
        await site.sync(loss);
        site.add({ title: "Dig", bed: 2 });
        await site.sync();
        assertEquals([loss, site.states(), sown(site).length], [loss, [], 1]);
      }
    });
  }

  it("is held if a new row differs only in its text, or no field is known to be writable", async () => {
    for (const [writable, bed] of [[WRITABLE, 1], [undefined, 2]]) {
      await using site = await unkindSite([], { writable });
      site.isOffline = true;
      await insert(site);
      await site.sync("request");
      const other = site.add({ title: "Dig", bed });
      await site.sync();
      assertEquals([site.states(), site.writes()[0].candidates], [["unknown"], [other]]);
    }
  });

  it("is held if the list lacks a row that is known to exist", async () => {
    await using site = await unkindSite(OLD, { list: () => [] });
    await site.api.fetchOne("/jobs/1/");
    site.isOffline = true;
    await insert(site);
    await site.sync("reply");
    await site.sync();
    assertEquals([site.states(), sown(site).length], [["unknown"], 1]);
  });

  it("does not take the row of our own twin, queued or not", async () => {
    await using site = await unkindSite([]);
    site.isOffline = true;
    await insert(site);
    await insert(site);
    await site.sync("request");
    site.isOffline = false;
    await site.api.insertOne(site.folder, SOW);
    await site.sync();
    assertEquals([site.states(), sown(site).length], [[], 3]);
  });

  it("does not take a row for its file's name alone", async () => {
    await using site = await unkindSite([], { writable: WRITABLE });
    site.isOffline = true;
    const form = new FormData();
    form.set("file", new File(["mine"], "image.jpg"));
    await insert(site, form);
    await site.sync("request");
    site.add({ file: "https://a.test/image.jpg" });
    await site.sync();
    assertEquals(site.states(), ["unknown"]);
  });

  it("lets no later write overwrite what someone has put in its row meanwhile", async () => {
    await using site = await unkindSite([]);
    site.isOffline = true;
    const { id } = await insert(site);
    await site.api.patchOne(site.folder, { id, note: "mine" }, QUEUE);
    await site.sync("reply");
    site.rows[0].note = "theirs";
    await site.sync();
    assertEquals([site.states(), site.rows[0].note], [["changed"], "theirs"]);
  });

  it("holds an edit of its listed row that has not seen an edit of its draft", async () => {
    await using site = await unkindSite([], { writable: WRITABLE });
    site.isOffline = true;
    const draft = await insert(site, { ...SOW, note: "" });
    await site.sync("reply");
    site.isOffline = false;
    const [listed] = await site.api.fetchList(site.folder);
    site.isOffline = true;
    await site.api.patchOne(site.folder, { id: draft.id, note: "Early" }, QUEUE);
    await site.api.patchOne(site.folder, { id: listed.id, note: "Late" }, QUEUE);
    await site.sync();
    assertEquals([site.states(), site.rows[0].note], [["changed"], "Early"]);
  });

  it("does not rule out a row for a number that we have changed ourselves", async () => {
    await using site = await unkindSite([], { writable: WRITABLE });
    site.isOffline = true;
    await insert(site);
    await site.sync("reply");
    site.isOffline = false;
    await site.api.patchOne(site.folder, { id: site.rows[0].id, bed: 2 });
    await site.sync();
    assertEquals([site.states(), site.rows.length], [["unknown"], 1]);
  });

  it("is simply sent again if it is idempotent", async () => {
    await using site = await unkindSite([], { intercept: () => Response.json({ id: 1 }) });
    site.isOffline = true;
    await insert(site, SOW, { idempotent: true, headers: { "Idempotency-Key": "one" } });
    await site.sync("reply");
    await site.sync();
    assertEquals([site.states(), site.requests.map((it) => it.method)], [[], ["POST", "POST"]]);
  });
});

describe("a run of inserts", () => {
  it("reads the list once, and goes without one that fails", async () => {
    const failing = ({ method, name }) =>
      method === "GET" && !name ? Response.json({}, { status: 500 }) : null;
    for (const [intercept, reads] of [[undefined, 1], [failing, 2]]) {
      await using site = await unkindSite(OLD, { intercept });
      site.isOffline = true;
      await site.api.insertMultiple(site.folder, range(5).map(() => SOW), QUEUE);
      await site.sync();
      assertEquals([sown(site).length, listReads(site)], [5, reads]);
    }
  });
});

describe("an insert behind a proxy that answers OPTIONS itself, and 500 to the rest", () => {
  it("is not sent, and so is not in doubt once the server is back", async () => {
    let isDown = true;
    const intercept = ({ method }) =>
      isDown ? new Response(null, { status: method === "OPTIONS" ? 204 : 500 }) : undefined;
    await using site = await unkindSite([], { intercept });
    await insert(site);
    await site.offline.sync();
    isDown = false;
    await site.offline.sync();
    assertEquals([site.states(), site.count("POST"), site.rows.length], [[], 1, 1]);
  });
});

describe("a clientKey", () => {
  it("gets a UUID unless the caller has given a value, and needs no list", async () => {
    await using site = await unkindSite([], { offlineOptions: KEYED });
    await insert(site);
    await insert(site, { ...SOW, uuid: "mine" });
    await site.sync();
    assert(/^[\da-f]{8}-[\da-f]{4}-4[\da-f]{3}-8[\da-f]{3}-[\da-f]{12}$/.test(site.rows[0].uuid));
    assertEquals([site.rows[1].uuid, site.count("GET")], ["mine", 0]);
  });

  it("tells our row from a twin, even after an edit and with the filter ignored", async () => {
    for (const loss of ["request", "reply"]) {
      const list = paged(rising, "page");
      await using site = await unkindSite(OLD, { list, offlineOptions: KEYED });
      site.isOffline = true;
      const draft = await insert(site);
      await site.sync(loss);
      for (const row of sown(site)) row.bed = 2;
      site.add({ ...SOW, uuid: "theirs" });
      await site.sync();
      assertEquals([(await site.offline.saved(draft)).uuid, sown(site).length], [draft.uuid, 2]);
    }
  });

  it("finds the row when a browser's own repeat of the request is refused", async () => {
    function intercept({ method }, answer) {
      if (method !== "POST") return;
      answer();
      return Response.json({ uuid: ["It exists already."] }, { status: 400 });
    }
    await using site = await unkindSite([], { intercept, offlineOptions: KEYED });
    await insert(site);
    await site.sync();
    assertEquals([site.states(), site.rows.length], [[], 1]);
  });

  it("does not send again if the server says that it cannot be written", async () => {
    const save = (row, { title }) => void (row.title = title);
    function intercept({ method }, answer) {
      if (method !== "POST") return;
      answer();
      throw new TypeError("Failed to fetch");
    }
    const habits = { save, intercept, writable: ["title"], offlineOptions: KEYED };
    await using site = await unkindSite([], habits);
    await insert(site);
    await site.sync();
    assertEquals([site.states(), site.rows.length], [["unknown"], 1]);
  });

  it("is refused with a clear error if it is misspelt or no name", async () => {
    const open = (options) => unkindSite([], { offlineOptions: { folders: { "/a/": options } } });
    await assertRejects(() => open({ clientkey: "uuid" }), TypeError, "clientkey");
    await assertRejects(() => open({ clientKey: 1 }), TypeError, "the name of a field");
  });
});

describe("an insert that WordPress saves and then refuses", () => {
  const BAD = { title: "Moss", meta: { rating: "" } };

  function save(row, { meta, ...rest }) {
    Object.assign(row, rest);
    if (!meta.rating) return { code: "rest_invalid_type", message: "No number." };
    row.meta = meta;
  }

  async function refused(fields, habits) {
    const site = await unkindSite([], { isWordpress: true, show: withTexts(), save, ...habits });
    await insert(site, fields);
    await site.sync();
    assertEquals([site.states(), site.rows.length], [["refused"], 1]);
    return site;
  }

  it("is completed by retry, around another's edit", async () => {
    await using site = await refused(BAD);
    site.rows[0].title = "Ferns";
    await site.writes()[0].retry({ meta: { rating: 3 } });
    await site.sync();
    assertEquals([site.states(), site.rows], [[], [{
      id: 1001,
      title: "Ferns",
      meta: { rating: 3 },
    }]]);
  });

  it("takes its post along when it is discarded, unless someone has edited that", async () => {
    for (const [title, left] of [["Moss", []], ["Ferns", ["changed"]]]) {
      await using site = await refused(BAD);
      site.rows[0].title = title;
      await site.writes()[0].discard();
      await site.sync();
      assertEquals([site.states(), site.rows.length], [left, left.length]);
    }
  });

  it("deletes no row that it only resembles, and completes one that the app adopts", async () => {
    await using site = await refused({ status: "pending", meta: { rating: "" } });
    await site.writes()[0].discard();
    await site.sync();
    assertEquals([site.states(), site.rows.length], [["unknown"], 1]);
    await site.writes()[0].adopt(site.writes()[0].candidates[0]);
    await site.sync();
    await site.writes()[0].retry({ meta: { rating: 3 } });
    await site.sync();
    assertEquals([site.states(), site.rows.map(({ meta }) => meta)], [[], [{ rating: 3 }]]);
  });
});
