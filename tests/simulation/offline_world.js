// The tabs, the server and the store of one offline run, and the order in which things happen.
import { setImmediate } from "node:timers";
import { seeded } from "../support/helpers.js";
import { memoryStorage } from "../support/memory_storage.js";
import { OfflineModel, TEXTS } from "./offline_model.js";
import { checkSavedState, checkSight } from "./offline_sights.js";
import { Tab } from "./offline_tab.js";
import { PLAIN_ROUTES, rowsIn } from "./offline_views.js";

/** Each seed has some of these, so that the faults of one do not hide those of another. */
const FEATURES = ["ordinary", "functions", "nested", "uuids", "actions", "downloads"];

export class World {
  /** What waits to happen: each has its `tab`, its `kind` and a `run` function. */
  steps = [];
  /** Functions to call when all that is ready has run. */
  whenSettled = [];
  tabs = [];
  serial = 0;
  isDown = false;
  isHealed = false;
  #sights = [];

  constructor(seed, time, { storage = memoryStorage(), options }) {
    const random = seeded(seed);
    Object.assign(this, { time, storage, options, random });
    this.features = Object.fromEntries(FEATURES.map((name) => [name, !random(2)]));
    this.model = new OfflineModel(random.pick(["none", "oldest", "newest"]), this.features);
    this.model.storage = storage;
    this.faults = this.model.faults;
    this.trace = this.faults.trace;
    this.hooks = random.pick([{}, { afterUpdate: "replace", afterInsert: "push" }]);
    this.placesInserts = this.features.functions || !!this.hooks.afterInsert;
    this.trace.push(JSON.stringify({ ...this.features, ...this.hooks, paging: this.model.paging }));
  }

  mishap() {
    if (this.isHealed) return;
    if (this.isDown) return "down";
    if (!this.random(7)) {
      return this.random.pick(["down", "portal", "busy", "lost", "crashed", "silent"]);
    }
  }

  /** A reload keeps the routes of its user. */
  async open(at, user) {
    const old = this.tabs[at];
    old?.crash();
    const routes = old?.user === user ? old.routes : PLAIN_ROUTES;
    this.tabs[at] = new Tab(this, `tab${++this.serial}`, user, routes);
    await this.settle();
  }

  /** Lets all that is ready run, and checks what watchers have seen meanwhile. */
  async settle() {
    await new Promise((resolve) => setImmediate(resolve));
    for (const task of this.whenSettled.splice(0)) task();
    for (const sight of this.#sights.splice(0)) checkSight(this, sight);
  }

  /** Runs one of the steps that can come next. A tab's storage and its messages keep their order. */
  async step() {
    const lanes = new Set();
    const ready = this.steps.filter(({ tab, kind }) => {
      if (tab.isFrozen && (kind === "hear" || kind === "message")) return false;
      if (kind === "request" || kind === "hear") return true;
      const lane = `${tab.name} ${kind === "read" ? "write" : kind}`;
      const isFirst = !lanes.has(lane);
      lanes.add(lane);
      return isFirst;
    });
    const step = this.random.pick(ready);
    if (!step) return false;
    this.steps.splice(this.steps.indexOf(step), 1);
    if (step.tab.isClosed && step.kind === "write" && this.random(2)) {
      // The crash has undone it, and so whatever came after it.
      this.steps = this.steps.filter(({ tab, kind }) => tab !== step.tab || kind === "request");
    } else if (!step.tab.isClosed || step.kind !== "hear") step.run();
    if (step.kind === "hear" || step.kind === "message") await this.settle();
    return true;
  }

  async drain() {
    await this.settle();
    for (let count = 0; count < 20_000; count++) {
      const hasRun = await this.step();
      if (!hasRun) return;
    }
    throw new Error("it never comes to rest");
  }

  /** No request stays under way for longer than its timeout. */
  async wait(milliseconds) {
    for (const step of this.steps.filter(({ kind }) => kind === "request")) {
      this.steps.splice(this.steps.indexOf(step), 1);
      step.run();
    }
    this.trace.push(`${milliseconds} ms pass`);
    for (const tab of this.tabs) tab.hasGivenUp ||= tab.isOpening && milliseconds > 4500;
    // What waits 3 s for the stored cache goes on before a start gives up, at 4.5 s.
    const first = Math.min(milliseconds, 3100);
    for (const part of [first, milliseconds - first]) {
      this.time.tick(part);
      await this.settle();
    }
  }

  /** Takes note of what a watcher sees. */
  sight(tab, view, snapshot) {
    if (tab.isClosed) return;
    this.#sights.push({ tab, view, snapshot, at: this.serial, token: tab.token });
    const rows = rowsIn(snapshot);
    if (snapshot.data !== view.traced) {
      view.traced = snapshot.data;
      const texts = rows.map(({ id, title, note }) => `${id}=${title}${note}`);
      this.trace.push(`      ${tab.name} sees ${view.url} ${texts.join(" ")}`);
    }
    for (const write of rows.flatMap((row) => TEXTS.map((name) => this.model.writeOf(row[name])))) {
      // An optimistic preview goes with its user's data, a few microtasks after the call.
      if (tab.isChangingUser && write?.mode === "optimistic") continue;
      if (write && !write.appliedTo && !this.model.mayGoAs(write, tab.user)) {
        this.faults.push(`${tab.user} sees the unsent ${write.value} of ${write.user}`);
      }
    }
  }

  /** What `dehydrate()` gives, checked and as text. */
  savedStateOf(tab) {
    const json = JSON.stringify(tab.api.dehydrate());
    checkSavedState(this, tab, json);
    return json;
  }
}
