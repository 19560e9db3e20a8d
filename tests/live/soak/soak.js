// Days of field work against a real server.
import { FieldWorker } from "./field_worker.js";
import { describe, Judge } from "./judge.js";
import { Network } from "./network.js";
import { Page } from "./page.js";
import { settle } from "./person.js";
import { makeRandom } from "./random.js";
import { SecondEditor } from "./second_editor.js";
import { connect } from "./server.js";
import { Tables } from "./tables.js";

const WRITES_PER_DAY = 50;
/** The second editor's writes for each of the user's. */
const THEIR_SHARE = 0.3;
/** The outbox is stuck if so many syncs in a row achieve nothing. */
const MAX_IDLE_SYNCS = 20;

/** Starts a server, makes so many writes, and gives the figures. */
export async function soak(backend, { writes, seed }) {
  const site = await backend.start();
  const run = makeRun(backend, site, seed);
  try {
    await run.editor.seed();
    await run.page.load();
    const start = performance.now();
    for (let left = writes; left > 0; left -= WRITES_PER_DAY) {
      run.tables.startDay();
      run.network.isOnline = true;
      await run.worker.read();
      await workOffline(run, Math.min(left, WRITES_PER_DAY));
      await syncAll(run);
    }
    return await figuresOf(run, (performance.now() - start) / 1000);
  } finally {
    await run.page.close().finally(site.stop);
  }
}

function makeRun(backend, site, seed) {
  const randomFor = (part) => makeRandom(`${seed} ${backend.name} ${part}`);
  const server = connect(backend, site);
  const tables = new Tables(server, backend.folders);
  const judge = new Judge(tables);
  const network = new Network(judge, `${seed} ${backend.name}`, site.baseURL + backend.watchedURL);
  const page = new Page(backend, site, network);
  const run = { backend, server, tables, judge, network, page, random: randomFor("days") };
  run.worker = new FieldWorker(run, randomFor("worker"));
  run.editor = new SecondEditor(run, randomFor("editor"));
  network.currentWrite = () => writeOf(run, page.outbox.find(({ state }) => state !== "held"));
  return run;
}

async function workOffline({ editor, network, page, random, worker }, writes) {
  await network.cut();
  for (let count = 0; count < writes; count++) {
    await worker.write();
    if (random.chance(THEIR_SHARE)) await editor.write();
    if (random.chance(0.02)) await page.load();
  }
}

/** The evening: syncs, and settles what is held, until the outbox is empty. */
async function syncAll(run) {
  const { editor, judge, network, page, random } = run;
  let idleSyncs = 0;
  network.isCounting = true;
  do {
    const before = page.outbox.length;
    network.isOnline = true;
    const held = page.outbox.find(({ state }) => state === "held");
    if (held) await settle(run, random, writeOf(run, held), held);
    await page.offline.sync();
    await network.cut();
    // Ends a run that a timer has begun, so that no edit falls between a check and its write.
    if (network.hasLost) await page.offline.sync();
    await closeFinished(run);

    const isIdle = !held && !network.hasLost && page.outbox.length === before;
    idleSyncs = isIdle ? idleSyncs + 1 : 0;
    if (idleSyncs > MAX_IDLE_SYNCS) {
      throw new Error(`The outbox is stuck at ${describe([...judge.open][0], "it does not go")}`);
    }
    if (network.hasLost) {
      network.hasLost = false;
      if (random.chance(0.5)) await editor.write();
      if (random.chance(0.2)) await page.load();
    }
  } while (page.outbox.length);
  network.isCounting = false;
  await closeFinished(run);
}

async function closeFinished({ judge, page }) {
  const queued = new Set(page.outbox.map(({ id }) => id));
  for (const write of judge.open) {
    if (queued.has(write.outboxId)) continue;
    // Only an insert that got no plain answer leaves the library to find its row.
    const wasInDoubt = write.kind === "insert" && `${write.history}` !== "201";
    const id = wasInDoubt && !write.isDiscarded && await page.realIdOf(write.item);
    if (id) judge.checkRealId(write, id);
    judge.close(write);
  }
}

function writeOf({ judge }, queued) {
  return queued && [...judge.writes.values()].findLast(({ outboxId }) => outboxId === queued.id);
}

async function figuresOf({ judge, network, tables }, seconds) {
  const differences = await tables.differences();
  return {
    writes: judge.writes.size,
    wrong: [...judge.wrong.values(), ...differences.map((text) => `at the end: ${text}`)],
    falseHolds: [...judge.falseHolds.values()],
    heldWrites: [...judge.writes.values()].filter(({ holds }) => holds).length,
    losses: network.losses,
    unknown: [...judge.unknown.values()],
    requestsPerWrite: network.requests / judge.writes.size,
    seconds,
  };
}
