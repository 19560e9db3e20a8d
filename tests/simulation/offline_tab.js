// One tab of the offline simulation. Each step of its storage, its network and its channel waits in
// the world's `steps`, so that anything can happen in between.
import { DjangoDataSource, watchStatus } from "../../mod.ts";
import { keepOffline } from "../../src/offline/mod.ts";
import { tokenOf } from "./offline_model.js";
import { PLAIN_ROUTES, View } from "./offline_views.js";

const TIMEOUT = 10_000;

const replyOf = (status, body) => {
  const text = typeof body === "string" ? body : JSON.stringify(body) ?? "";
  return { status, ok: status < 300, headers: new Headers(), text: () => Promise.resolve(text) };
};

export class Tab {
  isClosed = false;
  /** Nothing reaches it until this is unset. */
  isFrozen = false;
  /** The pending rows that its inserts have given, as a form or a route would keep them. */
  drafts = [];
  /** The model's records of its writes. */
  records = [];
  views = [];
  #firstRoutes;

  #reads = 0;

  constructor(world, name, user, routes) {
    Object.assign(this, { world, name });
    this.#firstRoutes = routes;
    this.api = new DjangoDataSource({
      baseURL: "http://127.0.0.1",
      active: true,
      timeout: TIMEOUT,
      retry: 0,
      abbreviatedFolderContents: false,
      defaults: world.hooks,
      fetchFunc: (url, init) => this.#fetch(url, init),
      onListenerError: (error) => world.faults.push(error.stack),
    });
    this.api.addEventListener("authentication", () => {});
    this.#start(user).catch((error) => this.isClosed || world.faults.push(error.stack));
  }

  async #start(user) {
    await this.logIn(user);
    const { world } = this;
    const storage = {
      read: (prefix) => this.#read(prefix),
      write: (changes, expected) => this.#later("write", () => this.#store(changes, expected)),
    };
    world.opening = this;
    const offline = await keepOffline(this.api, { storage, ...world.options });
    offline.addEventListener("error", ({ error }) => {
      const isExpected = /does not answer|being filled again|ended in another tab/.test(
        error.message,
      );
      if (!isExpected) world.faults.push(error.stack);
    });
    this.views = this.#firstRoutes.map((route) => new View(this, route));
    this.offline = offline;
  }

  logIn(user) {
    if (user !== this.user) this.#leaveUser();
    this.world.trace.push(`${this.name} logs in as ${user}`);
    this.isOpening = true;
    // Set once it has stopped waiting for its outbox to be read.
    this.hasGivenUp = false;
    this.user = user;
    this.token = tokenOf(user, ++this.world.serial);
    this.world.model.tokens.set(this.token, user);
    return this.api.authorize(this.token);
  }

  logOut() {
    this.#leaveUser();
    this.world.trace.push(`${this.name} logs out`);
    this.user = this.token = undefined;
    this.api.revokeAuthorization();
  }

  isLoggedInAs(user) {
    return !this.isClosed && this.world.model.tokens.get(this.token) === user;
  }

  #leaveUser() {
    this.isChangingUser = true;
    this.world.whenSettled.push(() => {
      this.isChangingUser = false;
      this.look();
    });
    // A temporary id means nothing to another user.
    for (const view of this.views.splice(PLAIN_ROUTES.length)) view.stop();
  }

  get routes() {
    return this.offline ? this.views.map(({ route }) => route) : this.#firstRoutes;
  }

  get isBusy() {
    const { reading, writing } = watchStatus(this.api).getSnapshot().data;
    return reading + writing > 0;
  }

  /** Has all views checked, since one that fails to change tells no watcher. */
  look() {
    for (const view of this.views) this.world.sight(this, view, view.live.getSnapshot());
  }

  /** What it had begun may still happen, but it learns nothing more, and can begin nothing. */
  crash() {
    if (!this.isClosed) this.world.trace.push(`${this.name} closes`);
    this.isClosed = true;
    this.api.dispose();
  }

  get writes() {
    return this.offline?.outbox.getSnapshot().data ?? [];
  }

  /** The outbox opens once it and the cache have been read. */
  async #read(prefix) {
    const { token } = this;
    this.#reads++;
    const entries = await this.#later("read", () => this.world.storage.read(prefix));
    this.#reads--;
    this.world.whenSettled.push(() => {
      if (!this.#reads && token === this.token && !prefix.endsWith("user ")) this.isOpening = false;
    });
    return entries;
  }

  /** Notes which tab takes a write out of the store. */
  #store(changes, expected) {
    const { model, storage } = this.world;
    const removed = [...changes].filter(([, text]) => text === undefined)
      .map(([key]) => storage.entries.get(key));
    const isStored = storage.write(changes, expected);
    for (const write of isStored ? model.writesIn(removed.join()) : []) {
      if (write.mode === "queued" && write.appliedTo) write.endedBy ??= this;
    }
    return isStored;
  }

  /** A step that happens elsewhere, and another in which this tab hears of it. */
  #later(kind, task) {
    return new Promise((resolve, reject) => {
      if (this.isClosed) return;
      const run = () => {
        const value = task();
        const hear = () => value instanceof Error ? reject(value) : resolve(value);
        if (value !== undefined) this.world.steps.push({ tab: this, kind: "hear", run: hear });
      };
      this.world.steps.push({ tab: this, kind, run });
    });
  }

  #fetch(url, init) {
    const { world } = this;
    return this.#later("request", () => {
      const mishap = world.mishap();
      world.trace.push(`  ${this.name} ${init.method} ${url} ${init.body ?? ""} ${mishap ?? ""}`);
      if (mishap === "down") return new TypeError("Failed to fetch");
      if (mishap === "portal") return replyOf(200, "<html>Sign in to the Wi-Fi</html>");
      if (mishap === "busy") return replyOf(world.random.pick([429, 500, 503]), {});
      const [status, body] = world.model.handle(this.name, url, init);
      world.trace.push(
        `    ${status} ${init.method === "GET" && body.results ? "" : JSON.stringify(body)}`,
      );
      if (mishap === "lost") return new TypeError("Failed to fetch");
      if (mishap === "silent") return;
      return mishap === "crashed" ? replyOf(500, "<h1>Server Error</h1>") : replyOf(status, body);
    });
  }
}

/** A `BroadcastChannel` whose messages are steps too. Each tab gets its own in order. */
export function channelClassOf(world) {
  const channels = [];
  return class {
    tab = world.opening;

    constructor() {
      channels.push(this);
    }

    postMessage(data) {
      for (const other of this.tab.isClosed ? [] : channels.filter((it) => it !== this)) {
        const run = () => other.onmessage({ data: structuredClone(data) });
        if (!other.tab.isClosed) world.steps.push({ tab: other.tab, kind: "message", run });
      }
    }

    close() {}
  };
}
