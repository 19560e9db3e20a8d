// Runs one seeded program of queued writes in two tabs, and checks the outbox's rules.
import { FakeTime } from "@std/testing/time";
import { setImmediate } from "node:timers";
import { range, seeded } from "../support/helpers.js";
import { memoryStorage } from "../support/memory_storage.js";
import { OfflineModel, TEXTS } from "./offline_model.js";
import { channelClassOf, Tab } from "./offline_tab.js";

const ACTIONS = 40;
const USERS = ["a", "b"];
const QUEUE = { queue: true };

/** Lets all that is ready run. */
const settle = () => new Promise((resolve) => setImmediate(resolve));

class World {
  trace = [];
  /** What waits to happen: each has its `tab`, its `kind` and a `run` function. */
  steps = [];
  tabs = [];
  serial = 0;
  isDown = false;
  isHealed = false;

  constructor(seed, time, { storage = memoryStorage(), options }) {
    Object.assign(this, { time, storage, options, random: seeded(seed) });
    this.model = new OfflineModel(this.random.pick(["none", "oldest", "newest"]));
    this.faults = this.model.faults;
    this.hooks = this.random.pick([{}, { afterUpdate: "replace", afterInsert: "push" }]);
  }

  mishap() {
    if (this.isHealed) return;
    if (this.isDown) return "down";
    if (!this.random(7)) {
      return this.random.pick(["down", "portal", "busy", "lost", "crashed", "silent"]);
    }
  }

  async open(at, user) {
    this.tabs[at]?.crash();
    this.tabs[at] = new Tab(this, `tab${++this.serial}`, user);
    this.trace.push(`${this.tabs[at].name} opens as ${user}`);
    await settle();
  }

  /** Runs one of the steps that can come next. A tab's storage and its messages keep their order. */
  async step() {
    const lanes = new Set();
    const ready = this.steps.filter(({ tab, kind }) => {
      const lane = `${tab.name} ${kind === "read" ? "write" : kind}`;
      if (tab.isFrozen && (kind === "hear" || kind === "message")) return false;
      return kind === "request" || kind === "hear" || !lanes.has(lane) && lanes.add(lane);
    });
    const step = this.random.pick(ready.length ? ready : [undefined]);
    if (!step) return false;
    this.steps.splice(this.steps.indexOf(step), 1);
    if (step.tab.isClosed && step.kind === "write" && this.random(2)) {
      // The crash has undone it, and so whatever came after it.
      this.steps = this.steps.filter(({ tab, kind }) => tab !== step.tab || kind === "request");
    } else if (!step.tab.isClosed || step.kind !== "hear") step.run();
    if (step.kind === "hear" || step.kind === "message") await settle();
    return true;
  }

  async drain() {
    await settle();
    for (let count = 0; await this.step(); count++) {
      if (count > 20_000) throw new Error("it never comes to rest");
    }
  }

  /** No request stays under way for longer than its timeout. */
  async wait(milliseconds) {
    for (const step of this.steps.filter(({ kind }) => kind === "request")) {
      this.steps.splice(this.steps.indexOf(step), 1);
      step.run();
    }
    this.time.tick(milliseconds);
    await settle();
  }

  inspect(tab, rows = []) {
    for (const row of rows) {
      for (const write of TEXTS.map((name) => this.model.writes.get(row[name]?.trim()))) {
        const isPrivate = write && !write.appliedTo && write.user !== tab.user;
        if (isPrivate) {
          this.faults.push(`${tab.user} sees the unsent ${row.title} of ${write.user}`);
        }
      }
    }
  }

  /** Notes a write under its new values, and queues it. */
  queue(tab, name, values, more, call) {
    const write = {
      name,
      user: tab.user,
      tab,
      calledAt: ++this.serial,
      seen: JSON.stringify(tab.api.dehydrate()),
      ...more,
    };
    const records = values.map((value) => ({ ...write, value }));
    for (const record of records) this.model.writes.set(record.value, record);
    this.trace.push(`${tab.name} queues ${name} ${values}`);
    call().then((row) => {
      const acceptedAt = ++this.serial;
      const cached = JSON.stringify(tab.api.dehydrate());
      // Another tab may have shown its conflict already, while this one was frozen.
      for (const record of records) {
        Object.assign(record, { acceptedAt, seen: record.seen + cached, row });
      }
      if (more.isInsert) tab.drafts.push({ ...more, row, user: write.user });
      this.trace.push(`  accepted ${values} ${row.id}`);
    }, (error) => {
      const isExpected = tab.isClosed || ["TimeoutError", "AbortError"].includes(error.name);
      if (!isExpected) this.faults.push(`${name}: ${error.stack}`);
    });
  }

  value(isBad) {
    return `w${++this.serial}${isBad ? "bad" : ""}.`;
  }

  /** A row that the tab shows, or one that it has inserted earlier. */
  pickRow(tab, folder) {
    const drafts = tab.drafts.filter((it) => it.folder === folder && it.user === tab.user);
    const shown = tab.lists[folder].getSnapshot().data ?? [];
    const rows = [
      ...shown.slice(0, 2),
      ...shown.slice(-2),
      ...drafts.slice(-2).map(({ row }) => row),
    ];
    const row = rows.length ? this.random.pick(rows) : undefined;
    return row && (shown.find(({ id }) => id === row.id) ?? row);
  }

  /** The insert behind a temporary id. */
  insertOf(id) {
    return [...this.model.writes.values()].find((it) => it.isInsert && it.row?.id === id);
  }

  write(tab) {
    const { random } = this;
    const { api } = tab;
    for (const write of tab.writes.filter(({ method }) => method === "POST")) {
      // The tab that has queued it may have crashed before it heard of that.
      for (const record of this.recordsOf(write)) record.row ??= { id: write.id };
    }
    const folder = random.pick(["lists", "items"]);
    const [url, row, kind] = [`/${folder}/`, this.pickRow(tab, folder), random(8)];
    // The server trims it.
    const [value, field] = [this.value(!random(12)), random.pick(TEXTS)];
    if (kind < 3 || !row) {
      const note = this.value();
      const list = folder === "items" && this.pickRow(tab, "lists")?.id || null;
      const more = { isInsert: true, folder, list };
      return this.queue(
        tab,
        `insert ${folder} in ${list}`,
        [value, note],
        more,
        () => api.insertOne(url, { title: ` ${value}`, note, list }, QUEUE),
      );
    }
    const { id } = row;
    const isShown = tab.lists[folder].getSnapshot().data?.includes(row);
    const more = { folder, id, isBlind: !isShown };
    if (kind < 6 || kind === 6 && !isShown) {
      return this.queue(
        tab,
        `patch ${id}`,
        [value],
        more,
        () => api.patchOne(url, { id, [field]: `${value} ` }, QUEUE),
      );
    }
    if (kind === 6) {
      return this.queue(
        tab,
        `update ${id}`,
        [value],
        more,
        () => api.updateOne(url, { ...row, [field]: `${value} ` }, QUEUE),
      );
    }
    const deletes = () => typeof id === "number" ? id : this.insertOf(id)?.appliedTo?.id;
    this.queue(
      tab,
      `delete ${id}`,
      [`d${++this.serial}`],
      { ...more, deletes },
      () => api.deleteOne(url, { id }, QUEUE),
    );
  }

  /** What the model has noted of a write in the outbox. */
  recordsOf({ method, fields, url }) {
    const all = [...this.model.writes.values()];
    if (method === "DELETE") {
      const [, key] = /([^/]+)\/$/.exec(url);
      return all.filter((it) => it.deletes && [`${it.id}`, `${it.deletes()}`].includes(key));
    }
    const values = TEXTS.map((name) => fields[name]).filter((it) =>
      method === "POST" || it?.endsWith(" ")
    );
    // A whole body also has the values that it has left alone.
    const records = values.map((it) => this.model.writes.get(it.trim())).filter(Boolean);
    return method === "PUT" ? records.sort((a, b) => b.calledAt - a.calledAt).slice(0, 1) : records;
  }

  /** Settles a held write as a person would, who can see the server. */
  decide(tab) {
    const write = this.random.pick([
      ...tab.writes.filter(({ state }) => state === "held"),
      undefined,
    ]);
    if (!write) return;
    const records = this.recordsOf(write);
    const made = write.method === "POST" && records[0].appliedTo;
    const choice = made ? "adopt" : this.random(2) ? "retry" : "discard";
    this.trace.push(
      `${tab.name} decides to ${choice} ${records.map((it) => it.value)}, held as ${write.reason}`,
    );
    for (const record of records) {
      record.isDiscarded ||= choice === "discard";
      if (choice !== "retry") continue;
      record.seen += JSON.stringify(write.conflicts);
      // Someone else may have written over it before it was confirmed.
      if (write.reason === "changed") record.mayRepeat = true;
    }
    if (made) { for (const name of TEXTS) this.model.inGap.add(made[name]); }
    write[choice](made ? { ...made } : undefined).catch((error) => {
      const isExpected = tab.isClosed || /not held|being sent|does not answer/.test(error.message);
      if (!isExpected) this.faults.push(error.stack);
    });
  }

  editAsOther() {
    const { model, random } = this;
    const folder = random.pick(["lists", "items"]);
    const rows = [...model.tables[folder].values()];
    const row = random.pick([...rows.slice(0, 2), ...rows.slice(-2), undefined]);
    const kind = random(6);
    if (!row || kind === 0) model.insertAsOther(folder);
    else if (kind > 1) row[random.pick(TEXTS)] = model.foreignValue();
    else model.remove(model.tables[folder], row);
    this.trace.push(`someone else: ${kind} ${JSON.stringify(row)}`);
  }

  async act() {
    const { random } = this;
    const at = random(2);
    const tab = this.tabs[at];
    const isUsable = tab.offline && !tab.isFrozen;
    const roll = random(100);
    const log = (text) => this.trace.push(`${tab.name} ${text}`);
    if (roll < 38) isUsable && tab.user && this.write(tab);
    else if (roll < 46) isUsable && this.decide(tab);
    else if (roll < 56) this.editAsOther();
    else if (roll < 63) await this.open(at, tab.user ?? "a");
    else if (roll < 68) this.isDown = !this.isDown, log(`finds the network down: ${this.isDown}`);
    else if (roll < 72) tab.isFrozen = !tab.isFrozen, log(`is frozen: ${tab.isFrozen}`);
    else if (roll < 78) isUsable && (tab.logIn(random.pick(USERS)), log(`logs in as ${tab.user}`));
    else if (roll < 80) isUsable && (log("logs out"), tab.logOut());
    else if (roll < 82) log("finds all tokens expired"), this.model.tokens.clear();
    else if (roll < 88) isUsable && (log("syncs"), tab.offline.sync());
    else log("waits"), await this.wait(random.pick([60, 1100, 11_000]));
    await settle();
    for (const _ of range(random.pick([0, 2, 6, 15, 60]))) if (!await this.step()) break;
  }

  /** With all faults gone, each user returns. Gives the writes that are left. */
  async finish() {
    this.isHealed = true;
    const left = [];
    for (const tab of this.tabs) tab.isFrozen = false;
    await this.drain();
    // A store that has been slow is left alone for a while.
    await this.wait(5000);
    await this.drain();
    if (this.random(2)) this.tabs[1].crash();
    for (const user of USERS) {
      if (this.random(2)) await this.open(0, user);
      else this.tabs[0].logIn(user);
      await this.drain();
      await this.wait(1);
      await this.drain();
      const [tab] = this.tabs;
      let isSynced = false;
      tab.offline.sync().then(() => isSynced = true);
      for (let round = 0; await this.drain(), !isSynced; round++) {
        if (round > 20) throw new Error("sync() hangs");
        await this.wait(3000);
      }
      this.checkLeft(tab.writes);
      left.push(...tab.writes);
    }
    return left;
  }

  /** A write may wait only behind a held one. */
  checkLeft(writes) {
    for (const [at, { state, url, fields }] of writes.entries()) {
      const waitsFor = (earlier) =>
        earlier.url === url && earlier.method !== "POST" ||
        JSON.stringify([url, fields]).includes(earlier.id);
      if (state !== "held" && !writes.slice(0, at).some(waitsFor)) {
        this.faults.push(`a write stays ${state}: ${url} ${JSON.stringify(fields)}`);
      }
    }
  }

  checkNothingIsLost(left) {
    const kept = new Set(left.flatMap((write) => this.recordsOf(write)));
    const records = [...this.model.writes.values()];
    // An insert that is deleted before it was tried takes the writes to its row along.
    const isCancelled = ({ id, row, isInsert }) =>
      records.some((it) =>
        it.deletes && typeof it.id === "string" && it.id === (isInsert ? row.id : id) &&
        !this.insertOf(it.id)?.appliedTo
      );
    for (
      const record of records.filter((it) => it.acceptedAt && !it.isDiscarded && !kept.has(it))
    ) {
      const isDone = record.deletes
        ? !this.model.tables[record.folder].has(record.deletes())
        : record.appliedTo;
      if (!isDone && !isCancelled(record)) {
        this.faults.push(
          `${record.name} ${record.value} is lost`,
        );
      }
    }
  }
}

/** Throws, with the steps that led there, if a rule is broken. `flaws` may break one on purpose. */
export async function simulateOffline(seed, flaws = {}) {
  using time = new FakeTime(1e12);
  const world = new World(seed, time, flaws);
  const { BroadcastChannel } = globalThis;
  // Some browsers and all separate processes have none.
  globalThis.BroadcastChannel = seed % 5 ? channelClassOf(world) : undefined;
  try {
    for (const at of [0, 1]) await world.open(at, "a");
    await world.drain();
    for (let count = 0; count < ACTIONS && !world.faults.length; count++) await world.act();
    if (!world.faults.length) world.checkNothingIsLost(await world.finish());
  } catch (error) {
    world.faults.push(error.stack);
  } finally {
    for (const tab of world.tabs) tab.crash();
    await settle();
    globalThis.BroadcastChannel = BroadcastChannel;
  }
  if (world.faults.length) {
    throw new Error(`Seed ${seed}: ${world.faults[0]}\n${world.trace.join("\n")}`);
  }
}
