// Runs one seeded program against the model server, and checks the cache's rules.
import { FakeTime } from "@std/testing/time";
import { DataSourceError, DjangoDataSource, WordpressDataSource } from "../../mod.ts";
import { ids, range, seeded } from "../support/helpers.js";
import { BACKENDS, Model, PAGE_SIZE, refusal } from "./model.js";

const STEPS = 70;
/** Hooks that keep a list right by themselves. */
const EAGER = { afterUpdate: "replace", afterInsert: "push" };

async function flush() {
  for (let turn = 0; turn < 150; turn++) await null;
}

class Run {
  trace = [];
  pending = new Set();
  handedOut = new Map();
  watchers = [];
  controllers = [];
  lists = [];
  /** By id: the version that a write of this user's session has confirmed. */
  confirmed = new Map();
  stamp = 0;

  constructor(seed, time) {
    this.random = seeded(seed);
    this.time = time;
    this.isUnfair = !this.random(2);
    this.invalidationWays = 2 + this.random(2);
    this.backend = seed % 2 ? BACKENDS.django : BACKENDS.wordpress;
    this.model = new Model(this.backend);
    this.faults = this.model.faults;
    this.source = new (seed % 2 ? DjangoDataSource : WordpressDataSource)({
      baseURL: "http://127.0.0.1",
      active: true,
      fetchFunc: this.model.fetch,
      maxConcurrency: this.random.pick([2, 8]),
      maxObjects: this.random.pick([12, 1000, 1000]),
      onListenerError: (error) => this.faults.push(error.stack),
    });
    this.source.addEventListener("authentication", () => {});
    this.logIn("a");
  }

  expect(holds, fault) {
    if (!holds) this.faults.push(fault);
  }

  logIn(user) {
    this.trace.push(`  as ${user}`);
    this.token = `token-${++this.stamp}`;
    this.model.tokens.set(this.token, user);
    this.user = user;
    this.confirmed = new Map();
    this.source.authorize(this.token);
  }

  /** Checks a value. `floor` has the writes that it must reflect. */
  inspect(value, floor, isEager) {
    if (!value) return;
    if (!this.handedOut.has(value)) this.handedOut.set(value, JSON.stringify([value, value.total]));
    const rows = [value].flat().filter(Boolean);
    if (value.more) {
      this.expect(new Set(ids(rows)).size === rows.length, `duplicates in ${ids(rows)}`);
    }
    for (const { id, owner, version } of rows) {
      this.expect(owner === this.user, `${this.user} sees a row of ${owner}`);
      const least = floor.get(id) ?? 0;
      if (least === Infinity && isEager !== "page") this.faults.push(`deleted row ${id} is back`);
      else if (isEager === true) {
        this.expect(version >= least, `the write of version ${least} to row ${id} is undone`);
      }
    }
  }

  track(promise, onValue) {
    const name = this.trace.at(-1);
    const entry = { name };
    this.pending.add(entry);
    promise.then(onValue, (error) => {
      this.expect(
        error instanceof DataSourceError || error.name === "AbortError",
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

  /** A random query: its kind, its arguments, and whether writes reach it at once. */
  query() {
    const { backend, random } = this;
    return random.pick([
      () => ["One", backend.one(this.id()), {}, true],
      () => ["One", backend.one(this.id()), { afterUpdate: "refresh" }, false],
      () => ["Multiple", backend.many([this.id(), this.id()]), {}, true],
      () => ["Page", [backend.folder, 1 + random(2)], {}, "page"],
      () => ["List", [backend.folder], {}, false],
      () => ["List", [backend.folder], EAGER, true],
      () => ["List", [backend.folder], { ...EAGER, minimum: 7 }, true],
    ])();
  }

  read() {
    const [kind, args, options, isEager] = this.query();
    const allowStale = this.random(3) > 0;
    this.trace.push(`  ${kind} ${JSON.stringify([args, options, allowStale])}`);
    const [session, floor] = [this.confirmed, new Map(this.confirmed)];
    this.track(
      this.source[`fetch${kind}`](...args, { ...options, allowStale, signal: this.signal() }),
      (value) => {
        this.inspect(
          value,
          session === this.confirmed ? floor : new Map(),
          isEager === true || !allowStale || isEager,
        );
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

  watch() {
    const [kind, args, options, isEager] = this.query();
    this.trace.push(`  ${kind} ${JSON.stringify([args, options])}`);
    const live = this.source[`watch${kind}`](...args, options);
    const stop = live.subscribe(({ data }) => this.inspect(data, this.confirmed, isEager));
    this.watchers.push({ kind, args, options, live, stop });
  }

  unwatch() {
    this.watchers.splice(this.random(this.watchers.length || 1), 1)[0]?.stop();
  }

  write() {
    const { random, confirmed } = this;
    const verb = random.pick(["insert", "update", "update", "delete"]);
    const objects = range(random.pick([1, 1, 2])).map(() => ({
      ...verb !== "insert" && { id: this.id() },
      stamp: ++this.stamp,
    }));
    const options = { optimistic: random(2) > 0, signal: this.signal() };
    this.trace.push(`  ${verb} ${JSON.stringify([objects, options.optimistic])}`);
    this.track(this.source[`${verb}Multiple`](this.backend.folder, objects, options), (rows) => {
      for (const { id, version } of rows) {
        confirmed.set(id, Math.max(verb === "delete" ? Infinity : version, confirmed.get(id) ?? 0));
      }
    });
  }

  /** Someone else edits a row, and the app is told. */
  invalidate() {
    const { backend, random, source } = this;
    const row = random.pick(this.model.tables[this.user] ?? []);
    if (!row) return;
    this.model.edit(row);
    const how = random(this.invalidationWays);
    this.trace.push(`  row ${row.id}, way ${how}`);
    if (how === 0) source.invalidate();
    else if (how === 1) source.invalidateFolder("/rows");
    else {
      source.invalidateOne(...backend.one(row.id));
      this.listsMayLag = true;
    }
  }

  abort() {
    this.random.pick(this.controllers.slice(-4))?.abort();
  }

  switchUser() {
    const how = this.random(4);
    this.trace.push(`  way ${how}`);
    if (how === 0) this.model.tokens.delete(this.token);
    else if (how > 1) this.logIn(this.random.pick(["a", "b"]));
    else {
      this.user = undefined;
      this.confirmed = new Map();
      this.track(this.source.revokeAuthorization());
    }
  }

  toggle() {
    if (this.random(3)) this.source.activate();
    else this.source.deactivate();
  }

  wait() {
    this.time.tick(this.random.pick([1, 1, 1, 500, 500, 31_000]));
  }

  network() {
    const { model, random } = this;
    // On an unfair network, an answered request may linger while later ones overtake it.
    const exchange = random.pick(
      this.isUnfair && random(4) ? model.exchanges.slice(-1) : model.exchanges,
    );
    if (!exchange) return this.time.tick(1);
    const fate = random(24);
    this.trace.push(
      `  ${exchange.init.method} ${exchange.url} ${
        exchange.reply ? "back" : "there"
      }, fate ${fate}`,
    );
    if (fate === 0) model.drop(exchange);
    else if (fate === 1) {
      model.deliver(exchange, refusal(exchange.reply ? 502 : random.pick([400, 429, 500, 503])));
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

  same(what, actual, expected) {
    const [a, b] = [actual ?? null, expected ?? null].map((value) => JSON.stringify(value));
    this.expect(a === b, `${what} is ${a}, but the server has ${b}`);
  }

  async finish() {
    const { backend, model, source } = this;
    this.trace.push("finish");
    source.activate();
    if (!model.tokens.has(this.token) || !this.user) this.logIn("a");
    await this.drain();
    for (const { name } of this.pending) this.faults.push(`this hangs: ${name}`);

    // No invalidation here: the cache itself has to know what is out of date.
    const rows = model.tables[this.user];
    const rowOf = (id) => rows.find((row) => row.id === id);
    const fresh = { allowStale: false };
    const found = await this.quietly(
      Promise.all(
        range(10).map((id) =>
          source.fetchOne(...backend.one(id), fresh).catch((error) =>
            error.status === 404 ? null : error.stack
          )
        ),
      ),
    );
    for (const id of range(10)) this.same(`fetchOne ${id}`, found[id - 1], rowOf(id));
    if (this.listsMayLag) source.invalidate();
    for (const options of [{}, EAGER, { ...EAGER, minimum: 7 }]) {
      let list = await this.quietly(source.fetchList(backend.folder, { ...options, ...fresh }));
      for (let last; list.more && list !== last;) list = await this.quietly((last = list).more());
      this.same(
        `the list ${JSON.stringify(options)}`,
        list.toSorted?.((a, b) => a.id - b.id) ?? list,
        rows,
      );
      this.same("its total", list.total, rows.length);
    }

    if (this.watchers.some(({ live }) => live.getSnapshot().error)) source.invalidate();
    await this.drain();
    for (const { kind, args, live } of this.watchers) {
      const { data, loading, stale } = live.getSnapshot();
      this.expect(!loading && !stale, `watch${kind} ${args} does not settle`);
      const asked = `${args}`.match(/\d+/g)?.map(Number);
      if (kind === "One") this.same(`watchOne ${args}`, data, rowOf(asked[0]));
      if (kind === "Multiple") this.same(`watchMultiple ${args}`, data, asked.map(rowOf));
      if (kind === "Page") {
        this.same(
          `watchPage ${args}`,
          data ?? [],
          rows.slice((args[1] - 1) * PAGE_SIZE, args[1] * PAGE_SIZE),
        );
      }
      if (kind === "List") {
        // A refresh covers the pages that were loaded, which may leave out a row that was pushed.
        const pages = Math.ceil(data?.length / PAGE_SIZE);
        this.same(
          "watchList",
          data?.toSorted((a, b) => a.id - b.id),
          rows.slice(0, Math.max(pages, 1) * PAGE_SIZE),
        );
        this.same("its total", data?.total, rows.length);
      }
    }
    for (const [value, json] of this.handedOut) {
      this.expect(JSON.stringify([value, value.total]) === json, `${json} was changed`);
    }
  }
}

const WEIGHTS = {
  read: 7,
  more: 4,
  write: 6,
  watch: 2,
  unwatch: 1,
  invalidate: 2,
  abort: 1,
  switchUser: 1,
  toggle: 1,
  wait: 2,
};

/** Each seed leaves some actions out and stresses others, which finds more than one mix does. */
function mixOf(random) {
  const actions = Object.entries(WEIGHTS).flatMap(([name, weight]) =>
    Array(weight * random.pick([0, 1, 1, 3])).fill(name)
  );
  return [...actions, ...Array(1 + actions.length * random.pick([1, 1, 2])).fill("network")];
}

/** Throws at the first broken rule, with the seed and the steps that led there. */
export async function simulate(seed) {
  using time = new FakeTime();
  const realRandom = Math.random;
  // Retries have jitter, and a seed has to give the same run every time.
  Math.random = () => 0.5;
  const run = new Run(seed, time);
  const onUnhandled = (event) => {
    event.preventDefault();
    run.faults.push(`unhandled rejection: ${event.reason?.stack}`);
  };
  globalThis.addEventListener("unhandledrejection", onUnhandled);
  try {
    await flush();
    if (run.random(2)) await run.warmUp();
    const actions = mixOf(run.random);
    for (let step = 0; step < STEPS && !run.faults.length; step++) {
      const action = run.random.pick(actions);
      run.trace.push(action);
      run[action]();
      await flush();
    }
    if (!run.faults.length) await run.finish();
  } finally {
    run.source.dispose();
    // Rejections are reported when the event loop turns.
    await time.runMicrotasks();
    globalThis.removeEventListener("unhandledrejection", onUnhandled);
    Math.random = realRandom;
  }
  if (run.faults.length) throw new Error(`Seed ${seed}: ${run.faults[0]}\n${run.trace.join("\n")}`);
}
