import { assert, assertEquals, assertRejects } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { FakeTime } from "@std/testing/time";
import { delay } from "@std/async";
import { DataSourceError } from "../../mod.ts";
import { until } from "../support/client.js";
import { deferred, range, stateOf } from "../support/helpers.js";
import { describeBoth, DJANGO, quiet } from "../support/stage.js";
import { device, QUEUE } from "./device.js";

const lose = async (forward) => (await forward(), Promise.reject(new TypeError("Failed to fetch")));
const pass = (forward) => forward();
const states = (writes) => writes.map(({ state, reason }) => reason ?? state);

describeBoth("the outbox", (backend) => {
  const { folder, id, one, titleOf } = backend;
  const isDjango = backend === DJANGO;
  const make = (title) => isDjango ? { title } : { title, status: "publish" };
  const other = isDjango ? { done: true } : { slug: "other" };
  const invalid = isDjango ? { title: "" } : { status: "nonsense" };

  /** A page that watches the folder, and then loses the network. */
  async function offlinePage(options, listOptions) {
    const it = device(backend);
    const page = await it.open(options);
    const rows = await page.watch(folder, listOptions);
    it.isOffline = true;
    it.spent();
    return Object.assign(it, page, {
      rows,
      set: (number, fields) =>
        (isDjango ? page.api.patchOne : page.api.updateOne).call(page.api, folder, {
          id: id(number),
          ...fields,
        }, QUEUE),
      setAsOther: (number, fields) =>
        (isDjango ? it.other.patchOne : it.other.updateOne).call(it.other, folder, {
          id: id(number),
          ...fields,
        }),
      onServer: (key) => it.other.get(`${folder.split("?")[0].replace(/\/$/, "")}/${key}/`),
      async count(title) {
        const all = await it.other.fetchList(folder, {
          minimum: "100%",
          maxAge: 0,
          allowStale: false,
        });
        return all.filter((row) => titleOf(row) === title).length;
      },
      async reconnect() {
        await page.offline.sync();
        it.isOffline = false;
        await page.offline.sync();
        await quiet();
      },
    });
  }

  it("needs keepOffline", async () => {
    using it = device(backend);
    await assertRejects(() => it.source.insertOne(folder, {}, QUEUE), TypeError, "keepOffline");
    assertEquals(it.spent(), 0);
  });

  it("shows an edit through a reload and in another tab, and sends it once", async () => {
    using it = await offlinePage();
    const tab = await it.open();
    const row = await it.set(1, { title: "Edited" });
    assertEquals([titleOf(row), it.api.isPending(row), it.api.isPending(it.rows()[0])], [
      "Edited",
      true,
      true,
    ]);
    await until(() => tab.outbox().length);
    await it.close();
    const page = await it.open();
    const rows = await page.watch();
    assertEquals([titleOf(rows()[0]), page.api.isPending(rows()[0])], ["Edited", true]);
    it.isOffline = false;
    await Promise.all([page.offline.sync(), tab.offline.sync()]);
    await until(() => !page.outbox().length);
    assertEquals([it.writes().length, titleOf(await it.onServer(id(1)))], [1, "Edited"]);
    assertEquals([titleOf(rows()[0]), page.api.isPending(rows()[0])], ["Edited", false]);
  });

  it("gives an insert an id that works in reads, watches and writes, before and after it is sent", async () => {
    using it = await offlinePage();
    const { api, offline } = it;
    const draft = await api.insertOne(folder, make("New"), QUEUE);
    const args = isDjango ? [`/todos/${draft.id}/`] : [one(1)[0], draft.id];
    const key = api.rowKey(it.rows().at(-1));
    assertEquals([typeof draft.id, it.rows().at(-1).id, it.rows().total], [
      "string",
      draft.id,
      backend.total + 1,
    ]);
    const live = api.watchOne(...args);
    const seen = [];
    live.subscribe(({ data, error }) => seen.push(error?.message ?? titleOf(data)));
    assertEquals(titleOf(await api.fetchOne(...args)), "New");
    await api.updateOne(folder, { ...draft, title: "Renamed" }, QUEUE);
    assertEquals([titleOf(it.rows().at(-1)), titleOf(await api.fetchOne(...args))], [
      "Renamed",
      "Renamed",
    ]);
    assertEquals(api.rowKey(it.rows().at(-1)), key);

    await it.reconnect();
    const saved = await offline.saved(draft);
    assertEquals([typeof saved.id, titleOf(saved), api.rowKey(saved)], ["number", "Renamed", key]);
    assertEquals([(await api.fetchOne(...args)).id, await it.count("Renamed")], [saved.id, 1]);
    assertEquals([...new Set(seen)], [undefined, "New", "Renamed"]);
    await it.close();
    const later = await it.open();
    await later.api.updateOne(folder, { id: draft.id, title: "Again" });
    assertEquals([titleOf(await later.offline.saved({ id: draft.id })), await it.count("Again")], [
      "Again",
      1,
    ]);
    assert(!JSON.stringify(it.requests).includes(draft.id));
  });

  it("sends nothing for an insert that is deleted before it was tried", async () => {
    using it = await offlinePage();
    const draft = await it.api.insertOne(folder, make("New"), QUEUE);
    await it.api.updateOne(folder, { id: draft.id, title: "Renamed" }, QUEUE);
    const saved = assertRejects(() => it.offline.saved(draft), Error, "discarded");
    await it.api.deleteOne(folder, draft, QUEUE);
    assertEquals([it.outbox(), it.rows().length], [[], 10]);
    await it.reconnect();
    await saved;
    assertEquals(it.spent(), 0);
  });

  it("reloads a watched list once after a run, and shows every row all along", async () => {
    using it = await offlinePage({}, { minimum: "100%" });
    const pages = Math.ceil(backend.total / (isDjango ? 10 : 100));
    await it.api.insertMultiple(folder, range(4).map((n) => make(`New ${n}`)), QUEUE);
    for (const number of range(4)) await it.set(number, { title: `Edited ${number}` });
    await it.api.deleteOne(folder, it.rows()[5], QUEUE);
    const looks = new Set();
    it.api.watchList(folder, { minimum: "100%" }).subscribe(({ data }) =>
      looks.add(JSON.stringify(data.map((row) => [it.api.rowKey(row), titleOf(row)])))
    );
    await it.reconnect();
    await until(() => !it.api.watchList(folder, { minimum: "100%" }).getSnapshot().stale);
    // Only the first insert reads the list, and its last page too if the newest rows are there.
    assertEquals([it.spent(), looks.size], [4 + 2 * 5 + (isDjango ? 2 : 1) + pages, 1]);
  });

  it("holds an edit of a field that someone else has changed, with both values", async () => {
    using it = await offlinePage();
    const base = it.rows()[0].title;
    const row = await it.set(1, { title: "Mine" });
    await it.set(1, other);
    await it.set(2, { title: "Goes on" });
    await it.edit(1, "Theirs");
    await it.reconnect();
    const [write] = it.outbox();
    const { title } = write.conflicts;
    assertEquals([states(it.outbox()), it.conflicts.map((event) => event.write)], [[
      "changed",
      "waiting",
    ], [write]]);
    assertEquals([title.base, title.mine, titleOf({ title: title.theirs })], [
      base,
      "Mine",
      "Theirs",
    ]);
    assertEquals([titleOf(it.rows()[0]), await it.count("Theirs"), await it.count("Goes on")], [
      "Mine",
      1,
      1,
    ]);
    await assertRejects(() => it.offline.saved(row), Error, "changed");

    await it.edit(1, "Theirs again");
    await write.retry({ title: "Merged" });
    await it.offline.sync();
    assertEquals(titleOf({ title: it.outbox()[0].conflicts.title.theirs }), "Theirs again");
    await it.outbox()[0].retry();
    assertEquals(titleOf(await it.offline.saved(row)), "Merged");
    await assertRejects(() => write.retry(), TypeError, "not held");
  });

  it("fires conflict again after a reload, and shows theirs after a discard", async () => {
    using it = await offlinePage();
    await it.set(1, { title: "Mine" });
    await it.edit(1, "Theirs");
    await it.reconnect();
    await it.close();
    const page = await it.open();
    const rows = await page.watch();
    await until(() => page.conflicts.length);
    await page.conflicts[0].write.discard();
    assertEquals([titleOf(rows()[0]), page.outbox(), it.writes()], ["Theirs", [], []]);
  });

  it("lets a postponed conflict settle a write, while others go on", async () => {
    using it = await offlinePage();
    const answer = deferred();
    it.offline.addEventListener("conflict", (event) => {
      event.postponeDefault(answer.promise.then(() => event.write.retry()));
    });
    const saved = it.offline.saved(await it.set(1, { title: "Mine" }));
    const next = it.offline.saved(await it.set(2, { title: "Goes on" }));
    await it.edit(1, "Theirs");
    it.isOffline = false;
    it.offline.sync();
    await next;
    assertEquals(await stateOf(saved), "pending");
    answer.resolve();
    assertEquals(titleOf(await saved), "Mine");
  });

  it("keeps another's edit of a field that a whole record has left alone", async () => {
    using it = await offlinePage();
    await it.api.updateOne(folder, { ...it.rows()[0], title: "Mine" }, QUEUE);
    await it.setAsOther(1, other);
    await it.reconnect();
    const row = await it.onServer(id(1));
    assertEquals([titleOf(row), { ...row, ...other }, it.outbox()], ["Mine", row, []]);
  });

  it("sends nothing for a field that has our value already", async () => {
    using it = await offlinePage();
    await it.set(1, { title: "Agreed" });
    await it.edit(1, "Agreed");
    await it.reconnect();
    assertEquals([it.writes(), it.outbox()], [[], []]);
  });

  it("holds an edit of a deleted row, and a delete of an edited one", async () => {
    using it = await offlinePage();
    const rows = it.rows();
    await it.set(1, { title: "Mine" });
    await it.api.deleteMultiple(folder, [rows[1], { id: id(3) }, rows[3]], QUEUE);
    await it.other.deleteMultiple(folder, [{ id: id(1) }, { id: id(4) }]);
    await it.edit(3, "Theirs");
    await it.reconnect();
    assertEquals([states(it.outbox()), it.writes().length], [["gone", "changed"], 1]);
    await it.outbox()[1].retry();
    await it.offline.sync();
    assertEquals([states(it.outbox()), await it.count("Theirs")], [["gone"], 0]);
  });

  it("holds a refused write with its errors, and those that need its row as gone once it is discarded", async () => {
    using it = await offlinePage();
    const draft = await it.api.insertOne(folder, { ...make("Bad"), ...invalid }, QUEUE);
    await it.api.insertOne(folder, make(`Child of ${draft.id}`), QUEUE);
    await it.set(1, { title: "Goes on" });
    await it.reconnect();
    const [{ error, discard }] = it.outbox();
    assertEquals([states(it.outbox()), await it.count("Goes on")], [["refused", "waiting"], 1]);
    assert(error instanceof DataSourceError);
    assertEquals([error.status, Object.keys(error.fieldErrors)], [400, Object.keys(invalid)]);
    await assertRejects(() => it.offline.saved(draft), DataSourceError, error.message);
    await discard();
    assertEquals(states(it.outbox()), ["gone"]);
    await it.outbox()[0].retry({ title: "Orphan" });
    await it.offline.sync();
    assertEquals([it.outbox(), await it.count("Orphan")], [[], 1]);
  });

  it("holds a write on which the server keeps failing, but waits out a gateway and a rate limit", async () => {
    using it = await offlinePage();
    await it.set(1, { title: "Mine" });
    await it.offline.sync();
    it.isOffline = false;
    const portal = () => Promise.resolve(new Response("<html>Sign in</html>"));
    for (const answers of [[502], [503], [429], [portal], [pass, 429]]) {
      for (const _ of range(6)) it.script(...answers), await it.offline.sync();
    }
    assertEquals(states(it.outbox()), ["waiting"]);
    for (const _ of range(5)) it.script(pass, 500), await it.offline.sync();
    assertEquals([states(it.outbox()), it.outbox()[0].error.status], [["refused"], 500]);
  });

  it("checks an edit whose row cannot be read against its list, and then sends it", async () => {
    for (const answer of [() => Response.json({}, { status: 405 }), () => Response.json([])]) {
      using it = await offlinePage();
      // WordPress is asked in two contexts.
      const refuseReads = () => it.script(answer(), ...isDjango ? [] : [answer()]);
      await it.set(1, { title: "Mine" });
      await it.edit(1, "Theirs");
      await it.offline.sync();
      refuseReads();
      await it.reconnect();
      assertEquals(states(it.outbox()), ["changed"]);
      refuseReads();
      await it.outbox()[0].retry();
      await it.offline.sync();
      assertEquals([it.outbox(), await it.count("Mine")], [[], 1]);
    }
  });

  it("does not hold a write whose 401 comes after its user has logged out", async () => {
    using it = device(backend);
    const { api, offline } = await it.open({ token: "token", user: "one" });
    it.script(() => Promise.resolve(Response.json({ id: id(1) })), async () => {
      await api.revokeAuthorization();
      return Response.json({}, { status: 401 });
    });
    await api.updateOne(folder, { id: id(1), title: "Mine" }, QUEUE);
    await offline.sync();
    await quiet();
    it.isOffline = true;
    assertEquals(states((await it.open({ token: "token", user: "one" })).outbox()), ["waiting"]);
  });

  describe("with an insert of unknown fate", () => {
    /** The next POST gets this answer, and then the network is gone. */
    async function tried(it, answer, fields = make("New")) {
      const draft = await it.api.insertOne(folder, fields, QUEUE);
      await it.offline.sync();
      const intercept = (forward, { method }) => {
        if (method === "GET") return it.script(intercept), forward();
        it.isOffline = true;
        return answer(forward);
      };
      it.script(intercept);
      it.isOffline = false;
      await it.offline.sync();
      return draft;
    }
    const ANSWERS = {
      "no reply": () => Promise.reject(new TypeError("Failed to fetch")),
      "a 502": () => Promise.resolve(new Response("Bad gateway", { status: 502 })),
      "a page of HTML": () => Promise.resolve(new Response("<html>Sign in</html>")),
    };

    for (const [name, answer] of Object.entries(ANSWERS)) {
      for (const hasArrived of [true, false]) {
        it(`makes one more row after ${name}, if it has ${hasArrived ? "" : "not "}arrived beside an older twin`, async () => {
          using it = await offlinePage();
          const twin = await it.other.insertOne(folder, make("New"));
          const draft = await tried(
            it,
            async (forward) => (hasArrived && await forward(), answer()),
          );
          await it.reconnect();
          assertEquals([it.outbox(), it.conflicts, await it.count("New")], [[], [], 2]);
          assert((await it.offline.saved(draft)).id > twin.id);
        });
      }
    }

    it("finds its row among others' new ones", async () => {
      using it = await offlinePage();
      await tried(it, lose);
      await it.other.insertMultiple(folder, range(12).map(() => make("Theirs")));
      await it.other.deleteOne(folder, { id: id(2) });
      await it.reconnect();
      assertEquals([it.outbox(), await it.count("New")], [[], 1]);
    });

    it("asks if two new rows are alike, and goes on with the one that is adopted", async () => {
      using it = await offlinePage();
      const draft = await tried(it, lose);
      await it.api.updateOne(folder, { id: draft.id, title: "Renamed" }, QUEUE);
      await it.other.insertOne(folder, make("New"));
      await it.reconnect();
      const [{ candidates, adopt }] = it.outbox();
      assertEquals([states(it.outbox()), candidates.length], [["unknown", "waiting"], 2]);
      await assertRejects(() => adopt({}), TypeError, "a key");
      await adopt(candidates[0]);
      assertEquals((await it.offline.saved(draft)).id, candidates[0].id);
      assertEquals([await it.count("New"), await it.count("Renamed")], [1, 1]);
    });

    it("asks if a new row is unlike it, and sends it again if told to", async () => {
      using it = await offlinePage();
      await tried(it, ANSWERS["no reply"]);
      await it.other.insertOne(folder, make("Theirs"));
      await it.reconnect();
      assertEquals(it.outbox()[0].candidates.map(titleOf), ["Theirs"]);
      await it.outbox()[0].retry();
      await it.offline.sync();
      assertEquals([it.outbox(), await it.count("New")], [[], 1]);
    });

    it("does not act on a list that was read before another tab's try", async () => {
      const { BroadcastChannel } = globalThis;
      globalThis.BroadcastChannel = undefined;
      using it = await offlinePage().finally(() => globalThis.BroadcastChannel = BroadcastChannel);
      await tried(it, ANSWERS["no reply"]);
      const tab = await it.open();
      await tab.offline.sync();
      it.isOffline = false;
      // The last page is read, and its reply is held up.
      it.script(...Array(isDjango ? 4 : 0).fill(pass));
      const release = it.hold();
      const late = it.offline.sync();
      await until(() => it.requests.at(-1)?.url.includes(isDjango ? "page=5" : "status=any"));
      await quiet();
      it.script(...Array(isDjango ? 5 : 1).fill(pass), lose);
      await tab.offline.sync();
      await release();
      await late;
      assertEquals([it.outbox(), await it.count("New")], [[], 1]);
    });

    it("deletes its row if it is deleted meanwhile", async () => {
      using it = await offlinePage();
      await it.api.deleteOne(folder, await tried(it, lose), QUEUE);
      await it.reconnect();
      assertEquals([it.outbox(), await it.count("New")], [[], 0]);
    });
  });

  it("does not repeat an update of an uncached row over what came after its lost reply", async () => {
    using it = await offlinePage();
    await it.close();
    it.isOffline = false;
    const { api, offline, outbox } = await it.open({ version: 2 });
    it.script(pass, (forward) => (it.isOffline = true, lose(forward)));
    await (api.patchOne ?? api.updateOne).call(api, folder, { id: id(1), title: "Mine" }, QUEUE);
    await offline.sync();
    assertEquals(titleOf(await it.onServer(id(1))), "Mine");
    await it.setAsOther(1, { title: "Theirs" });
    it.isOffline = false;
    await offline.sync();
    assertEquals([states(outbox()), titleOf(await it.onServer(id(1)))], [["changed"], "Theirs"]);
  });

  it("takes over from a tab that hangs, after the timeout of its request", async () => {
    using time = new FakeTime();
    using it = device(backend);
    const tick = async (milliseconds) => (time.tick(milliseconds), await quiet());
    const hanging = await it.open({ source: { timeout: 10_000 } });
    const sent = deferred();
    it.script(pass, () => (hanging.api.dispose(), sent.resolve(), new Promise(() => {})));
    await hanging.api.updateOne(folder, { id: id(1), title: "Mine" }, QUEUE);
    await sent.promise;
    const { offline, outbox } = await it.open();
    const syncing = offline.sync();
    await quiet();
    await tick(9999);
    assertEquals([states(outbox()), it.writes().length], [["sending"], 1]);
    await tick(1);
    await syncing;
    const [{ url }] = it.writes();
    assertEquals([outbox(), titleOf(await it.other.get(url))], [[], "Mine"]);
  });

  it("accepts and sends a write of which it cannot tell other tabs", async () => {
    using it = await offlinePage();
    const { postMessage } = BroadcastChannel.prototype;
    BroadcastChannel.prototype.postMessage = () => {
      throw new Error("No channel");
    };
    try {
      await it.api.insertOne(folder, make("New"), QUEUE);
      await it.reconnect();
    } finally {
      BroadcastChannel.prototype.postMessage = postMessage;
    }
    assertEquals([it.outbox(), await it.count("New")], [[], 1]);
    assertEquals(it.errors[0].error.message, "No channel");
  });

  it("keeps an ordinary write in order with queued ones", async () => {
    using it = await offlinePage();
    const plain = (title) => it.api.updateOne(folder, { id: id(1), title });
    await it.set(1, { title: "First" });
    await assertRejects(() => plain("Too early"), DataSourceError, "saved first");
    it.isOffline = false;
    await Promise.all([
      plain("Second"),
      it.set(1, { title: "Third" }),
      plain("Fourth"),
      it.set(1, { title: "Fifth" }),
    ]);
    await it.offline.sync();
    assertEquals(it.writes().map(({ body }) => JSON.parse(body).title), [
      "First",
      "Second",
      "Third",
      "Fourth",
      "Fifth",
    ]);
  });

  it("sends again by itself when the page is online", async () => {
    // The clock stands still, so that no retry can do the event's work.
    using _time = new FakeTime();
    using it = await offlinePage();
    await it.set(1, { title: "Mine" });
    await it.offline.sync();
    it.isOffline = false;
    dispatchEvent(new Event("online"));
    for (let turn = 0; turn < 100 && it.outbox().length; turn++) await quiet();
    assertEquals(it.outbox(), []);
  });

  it("makes room in a full store, rejects what cannot fit, and can still send the rest", async () => {
    using it = await offlinePage();
    await it.offline.sync();
    it.storage.quota = it.storage.size() + 4200;
    await it.set(1, { title: "Fits" });
    const error = await assertRejects(() => it.set(2, { title: "x".repeat(20_000) }));
    assertEquals([
      error.name,
      it.outbox().length,
      it.rows().map((row) => it.api.isPending(row)).lastIndexOf(true),
    ], ["QuotaExceededError", 1, 0]);
    await it.set(3, { title: "Fits too" });
    it.storage.quota = it.storage.size();
    await it.reconnect();
    assertEquals([it.outbox(), it.writes().length], [[], 2]);
  });

  it("stores itself again if the store is cleared under it", async () => {
    using it = await offlinePage();
    await it.set(1, { title: "Mine" });
    it.storage.entries.clear();
    await it.offline.sync();
    await until(() => it.errors.length);
    assertEquals((await it.open()).outbox().length, 1);
  });

  it("reports a damaged write, leaves it in the store, and sends the others", async () => {
    using it = await offlinePage();
    await it.set(1, { title: "Damaged" });
    await it.set(2, { title: "Sound" });
    await it.close();
    const [key, text] = it.storage.read("").find(([, text]) => text.includes("Damaged"));
    it.storage.entries.set(key, text.slice(0, -1));
    it.isOffline = false;
    const { offline, errors } = await it.open();
    await offline.sync();
    await until(() => errors.length);
    assertEquals([await it.count("Sound"), it.storage.entries.has(key)], [1, true]);
  });

  it("takes nothing from a tab that has another store", async () => {
    using it = await offlinePage();
    using elsewhere = await offlinePage();
    await it.set(1, { title: "Here" });
    await elsewhere.set(2, { title: "There" });
    await delay(20);
    await elsewhere.offline.clear();
    await delay(20);
    assertEquals([it.outbox().map(({ fields }) => fields.title), elsewhere.outbox()], [
      ["Here"],
      [],
    ]);
  });

  it("refuses to store a credential", async () => {
    using it = await offlinePage();
    const options = { ...QUEUE, headers: { Authorization: "Token secret" } };
    await assertRejects(
      () => it.api.insertOne(folder, make("New"), options),
      TypeError,
      "authorization",
    );
    assertEquals(it.outbox(), []);
  });
});
