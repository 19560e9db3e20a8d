import { assert, assertEquals, assertRejects } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { DjangoDataSource } from "../../mod.ts";
import { QUEUE } from "./device.js";
import { fieldSite } from "./field_site.js";

const SUBMIT = { queue: true, preview: { status: "submitted" } };

/** A page that has read the list, and lost the network. */
async function offlinePage(site) {
  const page = await site.open();
  const rows = await page.watch(page.api.watchList("/visits/"));
  site.isOffline = true;
  return { ...page, rows };
}

describe("a queued action", () => {
  it("shows its preview, after a reload too, and gives its reply", async () => {
    using site = fieldSite();
    const first = await offlinePage(site);
    const action = await first.api.post("/visits/1/submit/", {}, SUBMIT);
    assert(first.api.isPending(first.rows()[0]));
    await first.close();
    const { api, offline, outbox, reconnect } = await site.open();
    assertEquals((await api.fetchList("/visits/"))[0].status, "submitted");
    assertEquals([outbox()[0].method, outbox()[0].url.endsWith("/1/submit/")], ["POST", true]);
    await reconnect();
    assertEquals([await offline.saved(action), site.rows[0].submissions], [{ receipt: "R1" }, 1]);
  });

  it("follows the insert of its row, whose real id `saved` still gives", async () => {
    using site = fieldSite();
    const { api, offline, reconnect } = await offlinePage(site);
    const draft = await api.insertOne("/visits/", { title: "New" }, QUEUE);
    await api.post(`/visits/${draft.id}/submit/`, undefined, QUEUE);
    await reconnect();
    assertEquals(site.writes(), ["POST /visits/", "POST /visits/26/submit/"]);
    const { id, status } = await offline.saved(draft);
    assertEquals([id, status], [26, "submitted"]);
  });

  it("sends any body by any method", async () => {
    using site = fieldSite();
    const { api, offline, reconnect } = await offlinePage(site);
    const actions = [
      await api.put("/order/", [3, 1], QUEUE),
      await api.patch("/profile/", new URLSearchParams({ name: "W" }), QUEUE),
      await api.delete("/bulk/", { ...QUEUE, body: { ids: [1] } }),
      await api.post("/ping/", undefined, QUEUE),
    ];
    await reconnect();
    const replies = await Promise.all(actions.map((action) => offline.saved(action)));
    assertEquals(replies.map(({ echo }) => echo), [[3, 1], { name: "W" }, { ids: [1] }, null]);
    assertEquals(site.writes(), ["PUT /order/", "PATCH /profile/", "DELETE /bulk/", "POST /ping/"]);
  });

  it("waits for a held write to any row, and with a scope only for those of that", async () => {
    using site = fieldSite();
    const { api, offline, outbox, reconnect, states } = await offlinePage(site);
    await api.insertOne("/visits/", { title: "" }, { ...QUEUE, scope: 1 });
    await api.patchOne("/visits/", { id: 5, title: "Behind" }, { ...QUEUE, scope: "1" });
    await api.post("/visits/1/submit/", {}, { ...SUBMIT, scope: 1 });
    await api.post("/visits/2/submit/", {}, { ...SUBMIT, scope: 2 });
    await api.post("/visits/3/submit/", {}, SUBMIT);
    await reconnect();
    assertEquals(states(), ["refused", "waiting", "waiting", "waiting"]);
    assertEquals(site.writes(), ["POST /visits/", "POST /visits/2/submit/"]);
    await assertRejects(() => api.patchOne("/visits/", { id: 3, title: "x" }), Error, "queued");
    await outbox()[0].retry({ title: "Mended" });
    await offline.sync();
    assertEquals(site.writes().slice(3), [
      "PATCH /visits/5/",
      "POST /visits/1/submit/",
      "POST /visits/3/submit/",
    ]);
  });

  it("keeps a scope that is a temporary id together once that is replaced", async () => {
    using site = fieldSite();
    const { api, offline, reconnect, states } = await offlinePage(site);
    const { id } = await api.insertOne("/visits/", { title: "New" }, QUEUE);
    await api.insertOne("/visits/", { title: "" }, { ...QUEUE, scope: id });
    await reconnect();
    await api.post("/visits/26/submit/", {}, { ...SUBMIT, scope: 26 });
    await offline.sync();
    assertEquals(states(), ["refused", "waiting"]);
  });

  it("cannot be retried so that its scope waits for itself", async () => {
    using site = fieldSite();
    const { api, outbox, reconnect } = await offlinePage(site);
    await api.insertOne("/visits/", { title: "" }, { ...QUEUE, scope: "a" });
    const later = await api.insertOne("/visits/", { title: "Later" }, { ...QUEUE, scope: "a" });
    await reconnect();
    await assertRejects(
      () => outbox()[0].retry({ title: "x", site: later.id }),
      TypeError,
      "scope",
    );
  });

  for (
    const [name, lost, options, before, expected] of [
      ["is confirmed if its row has gained the preview", "reply", SUBMIT, "draft", [[], 1]],
      ["is held if its row had those values before", "reply", SUBMIT, "submitted", [
        ["unknown"],
        1,
      ]],
      ["is held if it has no preview", "reply", QUEUE, "draft", [["unknown"], 1]],
      ["is held if its row lacks the preview", "request", SUBMIT, "draft", [["unknown"], 0]],
      ["goes again if it is idempotent", "request", { ...QUEUE, idempotent: true }, "draft", [
        [],
        1,
      ]],
    ]
  ) {
    it(`with no reply ${name}`, async () => {
      using site = fieldSite();
      site.edit(1, { status: before });
      const { api, reconnect, states } = await offlinePage(site);
      await api.post("/visits/1/submit/", {}, options);
      site.lose(lost);
      await reconnect();
      assertEquals([states(), site.rows[0].submissions], expected);
    });
  }

  it("goes once for each retry, forced or not", async () => {
    using site = fieldSite();
    const { api, outbox, reconnect, states } = await offlinePage(site);
    await api.post("/visits/1/submit/", {}, QUEUE);
    for (const force of [false, true]) {
      site.lose();
      if (outbox()[0].state === "held") await outbox()[0].retry({}, { force });
      await reconnect();
    }
    assertEquals([states(), site.rows[0].submissions], [["unknown"], 2]);
  });

  it("that deletes is done if its second try finds nothing", async () => {
    using site = fieldSite();
    const { api, reconnect, states } = await offlinePage(site);
    await api.delete("/visits/1/", { ...QUEUE, idempotent: true });
    site.lose();
    await reconnect();
    assertEquals([states(), site.rows[0].id], [[], 2]);
  });

  it("makes `saved` reject if it is refused, discarded or unheard of", async () => {
    using site = fieldSite();
    const { api, offline, outbox, reconnect, rows } = await offlinePage(site);
    const action = await api.post("/visits/1/submit/", { title: "" }, SUBMIT);
    await reconnect();
    await assertRejects(() => offline.saved(action), Error, "blank");
    await outbox()[0].discard();
    await assertRejects(() => offline.saved(action), Error, "discarded");
    await assertRejects(() => offline.saved({ queuedAction: "other" }), Error, "outbox");
    assertEquals(rows()[0].status, "draft");
  });

  it("rejects what cannot work, and stores nothing", async () => {
    using site = fieldSite();
    const { api, outbox } = await offlinePage(site);
    await assertRejects(() => api.post("/ping/", {}, SUBMIT), TypeError, "no row");
    await assertRejects(() => api.post("/ping/", {}, { ...QUEUE, scope: {} }), TypeError, "scope");
    await assertRejects(
      () => api.post("/a/1/", {}, { ...QUEUE, preview: 1 }),
      TypeError,
      "preview",
    );
    using plain = new DjangoDataSource({ baseURL: "http://127.0.0.1", active: true });
    await assertRejects(() => plain.post("/ping/", {}, QUEUE), TypeError, "keepOffline");
    assertEquals(outbox(), []);
  });
});

describe("a tab of the first release, which reads only keys of the kind `write`,", () => {
  const kindsIn = (site) =>
    [...site.storage.entries.keys()].flatMap((key) => / outbox wren (\w+) /.exec(key)?.[1] ?? []);

  it("sees no action, no scoped write, and no write that has to follow one", async () => {
    using site = fieldSite();
    const { api } = await offlinePage(site);
    await api.patchOne("/visits/", { id: 1, title: "Plain" }, QUEUE);
    await api.post("/visits/1/submit/", {}, SUBMIT);
    await api.patchOne("/visits/", { id: 1, title: "After" }, QUEUE);
    await api.patchOne("/visits/", { id: 2, title: "Scoped" }, { ...QUEUE, scope: "a" });
    assertEquals(kindsIn(site), ["write", "ordered", "ordered", "ordered"]);
  });

  it("may confirm the insert that an action waits for", async () => {
    using site = fieldSite();
    const first = await offlinePage(site);
    const { id } = await first.api.insertOne("/visits/", { title: "New" }, QUEUE);
    await first.api.post(`/visits/${id}/submit/`, {}, SUBMIT);
    await first.close();
    const [key, text] = [...site.storage.entries].find(([key]) => key.endsWith(`write ${id}`));
    const real = {
      id: site.add({ title: "New" }).id,
      key: 26,
      folder: JSON.parse(text).target.folder,
    };
    const changes = [[key, undefined], [key.replace(" write ", " id "), JSON.stringify(real)]];
    site.storage.write(new Map(changes), new Map());
    await (await site.open()).reconnect();
    assertEquals(site.writes(), ["POST /visits/26/submit/"]);
  });
});

describe("a queued form", () => {
  function formOf(fields) {
    const form = new FormData();
    for (const [name, value] of Object.entries(fields)) form.append(name, value);
    return form;
  }
  const photo = () => new File(["pixels"], "gate.png", { type: "image/png" });
  const textAt = async (url) => await (await fetch(url)).text();

  it("shows its texts in the row's types and its file, after a reload too, until it is saved", async () => {
    using site = fieldSite();
    const first = await offlinePage(site);
    const form = formOf({ id: 1, title: "Edited", site: 2, photo: photo() });
    await first.api.patchOne("/visits/", form, QUEUE);
    assertEquals([first.rows()[0].title, first.rows()[0].site], ["Edited", 2]);
    await first.close();
    const { api, reconnect } = await site.open();
    const [{ photo: url }] = await api.fetchList("/visits/");
    assertEquals(await textAt(url), "pixels");
    await reconnect();
    await assertRejects(() => textAt(url));
    assert(!site.storage.text().includes("blob:"));
  });

  it("leaves the photo alone if no file was chosen", async () => {
    using site = fieldSite();
    site.edit(1, { photo: "/media/old.png" });
    const { api, rows } = await offlinePage(site);
    await api.patchOne("/visits/", formOf({ id: 1, photo: new File([], "") }), QUEUE);
    assertEquals(rows()[0].photo, "/media/old.png");
  });

  it("has `progress` only while its file is sent", async () => {
    using site = fieldSite();
    const { api, offline, reconnect } = await offlinePage(site);
    await api.insertOne("/visits/", formOf({ title: "New", photo: photo() }), QUEUE);
    const seen = [];
    offline.outbox.subscribe(({ data }) => seen.push(data[0]?.progress));
    await reconnect();
    assertEquals([seen[0], seen.find(Boolean), seen.at(-1)], [
      undefined,
      { loaded: 0, total: 6 },
      undefined,
    ]);
  });
});
