// The parts of one run, and the passing of its time.
import { setImmediate } from "node:timers";
import { seeded } from "../../support/helpers.js";
import { memoryStorage } from "../../support/memory_storage.js";
import { Faults } from "../faults.js";
import { checkDelete, checkHold, checkInsert, checkUpdate } from "./checks.js";
import { countHold, emptyCounts } from "./counts.js";
import { Database } from "./database.js";
import { Device } from "./device.js";
import { excuseFor } from "./excuses.js";
import { Network } from "./network.js";
import { Write } from "./write.js";

export class World {
  faults = new Faults();
  trace = this.faults.trace;
  counts = emptyCounts();
  database = new Database(this);
  network = new Network(this);
  writes = [];
  /** Inserts by the ids that their pending rows have. */
  drafts = new Map();
  #tick = 0;
  #outbox;

  constructor(model, seed, time, { sabotage = {}, tracesReplies }) {
    Object.assign(this, { time, sabotage, tracesReplies, random: seeded(seed) });
    this.storage = sabotage.storage?.(memoryStorage()) ?? memoryStorage();
    this.habits = model.drawHabits(this.random);
    this.tables = model.tablesOf(this);
    this.server = new model.Server(this);
    this.app = new model.App(this);
    const had = Object.entries(this.habits).filter(([, value]) => value);
    this.trace.push(had.map(([name, it]) => it === true ? name : `${name}=${it}`).join(" "));
  }

  /** `tick` orders events that have the same `time`. */
  moment() {
    return { tick: ++this.#tick, time: Date.now() };
  }

  writeOf(tag) {
    const write = this.writes.find((it) => it.tag === tag);
    if (!write) this.fail("ERROR", "a write is sent without its headers");
    return write ?? new Write(this, { kind: "insert" });
  }

  onInsert = (write, row) => checkInsert(this, write, row);
  onUpdate = (write, row, cells) => checkUpdate(this, write, row, cells);
  onDelete = (write, row) => checkDelete(this, write, row);

  /** Reports a broken rule, unless its `facts` fall under a known limit. */
  fail(kind, text, facts) {
    const excuse = facts && excuseFor({ kind, ...facts }, this);
    if (!excuse) return this.faults.push(`${kind}: ${text}`);
    this.trace.push(`    excused as "${excuse}": ${kind}: ${text}`);
    this.counts.excused[excuse] = (this.counts.excused[excuse] ?? 0) + 1;
  }

  async open() {
    this.device = new Device(this);
    await this.until(this.device.open());
  }

  /** Lets all that is ready run, but answers no request. */
  async settle() {
    this.time.tick(0);
    await new Promise((resolve) => setImmediate(resolve));
    this.followOutbox();
  }

  /** Answers requests until there are none, or until the limit. */
  async run(limit = Infinity) {
    await this.settle();
    for (let count = 0; count < limit && this.network.waiting.length; count++) {
      if (count > 2000) throw new Error("the requests never end");
      this.beforeRequest?.();
      this.network.step();
      await this.settle();
    }
  }

  /** No request is under way while time passes, so none times out. */
  async wait(milliseconds) {
    if (this.network.waiting.length) await this.run();
    this.trace.push(`${milliseconds} ms pass`);
    this.time.tick(milliseconds);
    await this.run();
  }

  /** Does no more than it takes to settle a promise. */
  async until(promise) {
    let isSettled = false;
    const outcome = promise.finally(() => isSettled = true);
    outcome.catch(() => {});
    await this.settle();
    for (let timers = 0, requests = 0; !isSettled;) {
      if (timers > 100 || requests > 2000) throw new Error("a call never settles");
      if (this.network.waiting.length) {
        requests++;
        this.network.step();
      } else {
        if (++timers > 10 && this.network.isDown) this.network.setDown(false);
        this.time.next();
      }
      await this.settle();
    }
    return outcome;
  }

  /** Notes which writes are newly held, and which have left. */
  followOutbox() {
    const outbox = this.device?.outbox;
    if (!outbox || outbox === this.#outbox) return;
    this.#outbox = outbox;
    for (const write of this.writes.filter((it) => it.isAccepted)) {
      const queued = outbox.find(({ id }) => id === write.id);
      const isNewlyHeld = queued?.state === "held" && !write.heldAt && queued !== write.queued;
      write.queued = queued;
      if (queued) write.leftAt = undefined;
      else if (!write.leftAt) {
        write.leftAt = this.moment().tick;
        this.trace.push(`    ${write.tag} leaves the outbox`);
      }
      if (!isNewlyHeld) continue;
      write.heldAt = this.moment().tick;
      write.firstHeldAt ??= write.heldAt;
      const { reason, conflicts = "" } = queued;
      this.trace.push(`    ${write.tag} is held as ${reason} ${JSON.stringify(conflicts)}`);
      countHold(this, write, reason);
      checkHold(this, write, reason);
    }
  }
}
