// One run of the main simulation: a source, what the app does with it, and checks of what it gives.
import { DataSourceError, DjangoDataSource, WordpressDataSource } from "../../mod.ts";
import { inspect } from "../../src/inspect/mod.ts";
import { range, seeded } from "../support/helpers.js";
import { CALL_HEADER } from "./authors.js";
import { HOOK_FUNCTIONS, HookedList } from "./hooked_list.js";
import { logIn } from "./logins.js";
import { BACKENDS, Model, refusal, SHAPING } from "./model.js";

/** Hooks that keep a list right by themselves. */
export const EAGER = { afterUpdate: "replace", afterInsert: "push" };

/** What tells the shapes of the model apart. */
const shapeOf = (row) =>
  `${Object.keys(row).sort()} ${row.text} ${typeof row.author} ${Object.keys(row.title ?? {})}`;

export async function flush(turns = 150) {
  for (let turn = 0; turn < turns; turn++) await null;
}

export class Run {
  pending = new Set();
  handedOut = new Map();
  watchers = [];
  controllers = [];
  lists = [];
  /** Checks to make once the present step has settled. */
  afterStep = [];
  /** By id: the version that a write of this user's session has confirmed. */
  confirmed = new Map();
  /** The views that this user's reads have given. Two of them reveal an abbreviated list. */
  views = new Set();
  /** Rows that reads have given, for saves to start from. */
  rows = [];
  /** By stamp: the user who inserted it. */
  drafts = new Map();
  stamp = 0;
  deactivations = 0;

  constructor(seed, time) {
    this.random = seeded(seed);
    this.time = time;
    this.isUnfair = !this.random(2);
    this.invalidationWays = 2 + this.random(2);
    this.backend = seed % 2 ? BACKENDS.django : BACKENDS.wordpress;
    this.bySlug = this.backend === BACKENDS.django && !this.random(3);
    this.renews = this.backend === BACKENDS.django && !this.random(2);
    // WordPress's own routes never shorten their rows, but a plugin's may.
    const isCore = this.backend === BACKENDS.wordpress && !this.random(2);
    this.hasTimes = this.backend === BACKENDS.wordpress && this.random(3) > 0;
    this.model = new Model(this.backend, {
      isSplit: !this.random(2),
      isShort: !isCore && !this.random(3),
      bySlug: this.bySlug,
      hasTimes: this.hasTimes,
    });
    this.faults = this.model.faults;
    this.trace = this.faults.trace;
    this.source = new (seed % 2 ? DjangoDataSource : WordpressDataSource)({
      baseURL: isCore ? "http://127.0.0.1/wp-json/wp/v2" : "http://127.0.0.1",
      active: true,
      fetchFunc: this.model.fetch,
      ...this.renews && { refreshURL: "/refresh/" },
      maxConcurrency: this.random.pick([2, 8]),
      maxObjects: this.random.pick([12, 1000, 1000]),
      onListenerError: (error) => this.faults.push(error.stack),
    });
    this.sample = { ...this.model.tables.a[0] };
    this.source.addEventListener("authentication", () => {});
    this.source.addEventListener("authorization", ({ token, refreshToken }) => {
      Object.assign(this.model.authors.loginOf(token), { token, refreshToken });
    });
    // Most runs are inspected, and the others show that nothing depends on that.
    if (seed % 3) {
      this.records = [];
      inspect(this.source, (record) => this.records.push(record));
    }
    logIn(this, "a");
  }

  expect(holds, fault) {
    if (!holds) this.faults.push(fault);
  }

  /** The rows have another login now, or none. */
  becomes(user) {
    this.user = user;
    this.confirmed = new Map();
    this.views = new Set();
  }

  /** Checks a value. `floor` has the writes that it must reflect. */
  inspect(value, floor, isEager) {
    if (!value) return;
    if (!this.handedOut.has(value)) this.handedOut.set(value, JSON.stringify([value, value.total]));
    const shown = [value].flat().filter(Boolean);
    for (const { stamp } of shown.filter((row) => !row.id)) {
      // A visitor's insert is sent as whoever logs in.
      this.expect(
        [this.user, undefined].includes(this.drafts.get(stamp)),
        `${this.user} sees another's draft`,
      );
    }
    const rows = shown.filter((row) => row.id);
    if (value.more) {
      // While a new slug is on its way, a row may show under both, or under another row's.
      const keys = rows.map(({ id, slug = "" }) => `${id}${slug && `/${slug}`}`);
      this.expect(new Set(keys).size === rows.length, `duplicates in ${keys}`);
    }
    for (const { id, owner, version } of rows) {
      this.expect(owner === this.user, `${this.user} sees a row of ${owner}`);
      const least = floor.get(id) ?? 0;
      if (least === Infinity && isEager !== "page") this.faults.push(`deleted row ${id} is back`);
      else if (isEager === true) {
        this.expect(
          version >= least,
          `the write of version ${least} to row ${id} is undone, in ${JSON.stringify(value)}`,
        );
      }
    }
  }

  /** Checks that a value looks as the server would give it. `mayBeLent` allows a list's row. */
  inspectShape(value, kind, args, mayBeLent) {
    const view = kind === "List" || kind === "Page" ? "list" : "detail";
    const isShaped = `${args}`.includes(SHAPING);
    for (const row of [value].flat().filter((row) => row?.id)) {
      const looksLike = (view) =>
        shapeOf(row) === shapeOf(this.model.show(this.sample, view, isShaped));
      this.expect(
        looksLike(view) || mayBeLent && looksLike("list"),
        `${args} gave the shape ${shapeOf(row)}`,
      );
      if (isShaped) continue;
      if (looksLike(view)) this.views.add(view);
      this.rows.push(row);
    }
  }

  track(promise, onValue) {
    const name = this.trace.at(-1);
    const entry = { name };
    this.pending.add(entry);
    promise.then(onValue, (error) => {
      this.expect(
        error instanceof DataSourceError || error.name === "AbortError" ||
          this.hasTimes && /cannot be told/.test(error.message) ||
          this.bySlug && /addresses the folder|that is the object/.test(error.message),
        `${name}: ${error?.stack}`,
      );
    }).finally(() => this.pending.delete(entry));
  }

  signal() {
    this.controllers.push(new AbortController());
    return this.controllers.at(-1).signal;
  }

  id() {
    return 1 + this.random(10);
  }

  key() {
    return this.model.keyOf(this.id());
  }

  get shapedFolder() {
    const { folder } = this.backend;
    return `${folder}${folder.includes("?") ? "&" : "?"}${SHAPING}`;
  }

  /** A random query: its kind, its arguments, and whether writes reach it at once. */
  query() {
    const { backend, random } = this;
    return random.pick([
      () => ["One", backend.one(this.key()), {}, true],
      () => ["One", backend.one(this.key()), { afterUpdate: "refresh" }, false],
      () => ["Multiple", backend.many([this.key(), this.key()]), {}, true],
      () => ["List", [this.shapedFolder], EAGER, false],
      () => ["Page", [backend.folder, 1 + random(2)], {}, "page"],
      () => ["List", [backend.folder], {}, false],
      () => ["List", [backend.folder], EAGER, true],
      // Restored without its functions, it can only go stale, as a page does.
      () => ["List", [backend.folder], HOOK_FUNCTIONS, "page"],
      () => ["List", [backend.folder], { ...EAGER, minimum: 7 }, true],
    ])();
  }

  read() {
    const [kind, args, options, isEager] = this.query();
    const allowStale = this.random(3) > 0;
    this.trace.push(`  ${kind} ${JSON.stringify([args, options, allowStale])}`);
    const [session, floor] = [this.confirmed, new Map(this.confirmed)];
    const revealedIn = this.views.size === 2 && this.views;
    const { isInactive, deactivations } = this;
    this.track(
      this.source[`fetch${kind}`](...args, { ...options, allowStale, signal: this.signal() }),
      (value) => {
        this.inspect(
          value,
          session === this.confirmed ? floor : new Map(),
          isEager === true || !allowStale || isEager,
        );
        // A list's row may answer only if its check has failed, or could not be sent.
        const isUnchecked = this.model.hasFailedDetail || isInactive ||
          deactivations !== this.deactivations;
        this.inspectShape(value, kind, args, isUnchecked && revealedIn !== this.views);
        if (value?.more) this.lists.push([value, isEager]);
      },
    );
  }

  more() {
    const [list, isEager] = this.random.pick(this.lists) ?? [];
    if (list) {
      this.track(
        list.more({ signal: this.signal() }),
        (value) => this.inspect(value, this.confirmed, isEager),
      );
    }
  }

  watch([kind, args, options, isEager] = this.query()) {
    this.trace.push(`  ${kind} ${JSON.stringify([args, options])}`);
    const terms = this.random.pick([{}, {}, { maxAge: 0 }, { pollInterval: 500 }]);
    const live = this.source[`watch${kind}`](...args, { ...options, ...terms });
    const stop = live.subscribe(({ data, error, loading, stale }) => {
      this.expect(
        loading === (data === undefined && !error),
        "a snapshot has no data, error or loading",
      );
      // A stale object may be one that is withheld until it is read again.
      this.inspect(data, this.confirmed, stale && this.bySlug && kind !== "Page" ? false : isEager);
      this.inspectShape(data, kind, args, true);
    });
    this.watchers.push({ kind, args, options, terms, live, stop });
    return this.watchers.at(-1);
  }

  watchWithHooks() {
    this.hookedList = new HookedList(this);
  }

  /** Asks a live query for something by hand. */
  command() {
    const { live } = this.random.pick(this.watchers) ?? {};
    const name = this.random.pick(["refresh", "more", "ready"]);
    this.trace.push(`  ${name} ${live?.key.split("\n")[0]}`);
    const { views } = this;
    // The first data may be older than any write, but never another user's.
    if (live) {
      this.track(live[name](), (value) => views === this.views && this.inspect(value, new Map()));
    }
  }

  /** Saves the cache, or restores what was saved, perhaps under another user. */
  hydrate() {
    const restores = this.state && this.random(2);
    this.trace.push(restores ? "  restores" : "  saves");
    if (restores) this.source.hydrate(this.state);
    else this.state = this.source.dehydrate();
    this.time.tick(1);
    // State is not told of an invalidation that comes after it.
    this.mayLag = true;
  }

  unwatch() {
    this.watchers.splice(this.random(this.watchers.length || 1), 1)[0]?.stop();
  }

  write() {
    const { random, confirmed } = this;
    const verb = random.pick(["insert", "update", "update", "delete"]);
    const objects = range(random.pick([1, 1, 2])).map(() => ({
      ...verb !== "insert" && this.objectToWrite(verb),
      stamp: ++this.stamp,
    }));
    if (verb === "insert") objects.forEach(({ stamp }) => this.drafts.set(stamp, this.user));
    if (verb === "delete") objects.forEach(({ id }) => this.model.doomed.add(id));
    const options = { optimistic: random(2) > 0, signal: this.signal() };
    this.trace.push(`  ${verb} ${JSON.stringify([objects, options.optimistic])}`);
    const checkHook = verb === "insert" ? undefined : this.hookedList?.expectHook(verb);
    const send = (options) => this.source[`${verb}Multiple`](this.backend.folder, objects, options);
    this.send("rows", send, options, (rows) => {
      checkHook?.(rows);
      for (const { id, version } of rows) {
        confirmed.set(id, Math.max(verb === "delete" ? Infinity : version, confirmed.get(id) ?? 0));
      }
    });
    if (verb !== "insert" || !options.optimistic) return;
    this.afterStep.push(() => this.hookedList?.checkPreview(objects));
  }

  /** Makes a write whose author the model knows. */
  send(place, write, options, onValue) {
    const { authors } = this.model;
    const call = authors.begin(place, this.source.isAuthorized(`/${place}/`));
    this.trace.push(`${this.trace.pop()}, call ${call.id}`);
    const promise = write({ ...options, headers: { [CALL_HEADER]: `${call.id}` } });
    promise.catch((error) => {
      if (!options.signal?.aborted) authors.checkFailure(call, error);
    });
    this.track(promise, onValue);
  }

  /** A key, a whole record that was read earlier, or a key with a new slug. */
  objectToWrite(verb) {
    const { random, backend } = this;
    const id = this.id();
    if (verb !== "update" || random(2)) return { id };
    if (backend === BACKENDS.wordpress) {
      const row = random.pick(this.rows) ?? { id };
      return this.hasTimes && row.owner === this.user && random(2) ? structuredClone(row) : row;
    }
    // Only if the cache can tell the old slug. The new one may well be another row's.
    const isKnown = this.bySlug &&
      this.source.dehydrate().queries.some(({ rows }) => rows.some((row) => row.id === id));
    if (!isKnown) return { id };
    const other = random.pick(this.model.tables[this.user] ?? []);
    const isTaken = other && !this.model.doomed.has(other.id) && other.id === 1 && id !== 1;
    return id === 1 ? { id } : { id, slug: isTaken ? other.slug : `new-${this.stamp}` };
  }

  /** Calls an action of a row, which changes it. The cache is told nothing more. */
  act() {
    const key = this.key();
    this.trace.push(`  row ${key}`);
    const body = { note: ++this.stamp };
    this.send("rows", (options) => this.source.post(`/rows/${key}/act/`, body, options), {});
  }

  /** Posts to a route beside the rows, which may have another login. */
  postMemo() {
    this.trace.push("  memo");
    this.send("memos", (options) => this.source.post("/memos/", {}, options), {});
  }

  /** Someone else edits a row, and the app is told. */
  invalidate() {
    const { backend, random, source } = this;
    const row = random.pick(this.model.tables[this.user] ?? []);
    if (!row) return;
    this.model.edit(row, { note: ++this.stamp });
    const how = random(this.invalidationWays);
    this.trace.push(`  row ${row.id}, way ${how}`);
    if (how === 0) source.invalidate();
    else if (how === 1) source.invalidateFolder("/rows");
    else {
      source.invalidateOne(...backend.one(row.slug ?? row.id));
      this.listsMayLag = true;
    }
  }

  abort() {
    this.random.pick(this.controllers.slice(-4))?.abort();
  }

  toggle() {
    this.isInactive = !this.random(3);
    this.trace.push(this.isInactive ? "  off" : "  on");
    if (!this.isInactive) return this.source.activate();
    this.deactivations++;
    this.source.deactivate();
  }

  wait() {
    const span = this.random.pick([1, 1, 1, 500, 500, 31_000]);
    this.model.isTimingOut = span > 1;
    this.time.tick(span);
  }

  network() {
    const { model, random } = this;
    // On an unfair network, an answered request may linger while later ones overtake it.
    const exchange = random.pick(
      this.isUnfair && random(4) ? model.exchanges.slice(-1) : model.exchanges,
    );
    if (!exchange) return this.time.tick(1);
    // Logouts are too rare for their failures to come up at the usual odds.
    const fate = random(exchange.url.pathname === "/logout/" ? 4 : 24);
    this.trace.push(
      `  ${exchange.init.method} ${exchange.url} ${
        exchange.reply ? "back" : "there"
      }, fate ${fate}, call ${exchange.init.headers[CALL_HEADER]} ${exchange.reply?.status ?? ""}`,
    );
    if (fate === 0) model.drop(exchange);
    else if (fate === 1) {
      // A 400 to a refresh would be the server's word that the login is over.
      const refused = exchange.url.pathname === "/refresh/" ? 500 : 400;
      model.deliver(
        exchange,
        refusal(exchange.reply ? 502 : random.pick([refused, 429, 500, 503])),
      );
    } else if (exchange.reply) model.deliver(exchange);
    else model.arrive(exchange);
  }

  async warmUp() {
    range(6).forEach(() => this.read());
    await this.drain();
  }

  /** Lets a healthy network finish all that is under way. */
  async drain() {
    for (let rounds = 0; rounds < 500; rounds++) {
      await flush();
      // A line of writes that all fail unsent takes many turns.
      if (!this.model.exchanges.length && this.pending.size) await flush(1000);
      const [exchange] = this.model.exchanges;
      if (exchange) {
        this.model.arrive(exchange);
        this.model.deliver(exchange);
      } else if (!this.time.next()) return;
    }
    this.faults.push("the requests never end");
  }

  async quietly(promise) {
    let outcome = "a promise that hangs";
    promise.then(
      (value) => outcome = value,
      (error) => outcome = error.status === 404 ? null : error.stack,
    );
    await this.drain();
    return outcome;
  }
}
