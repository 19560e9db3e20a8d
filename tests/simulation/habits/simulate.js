// Runs one seed: a device does a day's work on a server with habits, beside a second editor.
import { FakeTime } from "@std/testing/time";
import { checkNotLost } from "./checks.js";
import { django } from "./django/model.js";
import { replaceGlobals } from "./globals.js";
import { editAsOther, insertAsOther } from "./other_editor.js";
import { heldWrites, settleHeld } from "./person.js";
import { work } from "./user.js";
import { wordpress } from "./wordpress/model.js";
import { World } from "./world.js";

export const MODELS = { django, wordpress };

const WRITES = 12;
const MAX_ACTIONS = 80;
/** Longer than the outbox's longest wait between tries. */
const LONG_WAIT = 35_000;

/**
 * Gives the `counts` of a seed, its `trace`, and if a rule is broken a `fault`, which ends the run.
 * `sabotage` has wrappers that break a rule on purpose.
 * `tracesReplies` adds their bodies, and the stacks of errors.
 */
export async function runSeed(model, seed, options = {}) {
  using time = new FakeTime(1e12);
  using _ = replaceGlobals(seed, { hasStacks: options.tracesReplies });
  const world = new World(MODELS[model], seed, time, options);
  try {
    await start(world);
    for (let count = 0; count < MAX_ACTIONS && world.counts.writes < WRITES; count++) {
      if (!world.faults.length) await act(world);
    }
    if (!world.faults.length) await finish(world);
  } catch (error) {
    world.fail("ERROR", error.stack);
  }
  world.network.waiting = [];
  world.device?.close();
  await world.settle();
  const { counts, trace, faults } = world;
  try {
    faults.throwIfAny(seed);
    return { counts, trace };
  } catch (fault) {
    return { counts, trace, fault };
  }
}

/** Gives the counts, or rejects with the seed, the fault and the trace. */
export async function simulateHabits(model, seed, options) {
  const { counts, fault } = await runSeed(model, seed, options);
  if (fault) throw fault;
  return counts;
}

async function start(world) {
  const { random, network } = world;
  for (const table of Object.values(world.tables)) {
    for (let count = 0; count < table.firstRows; count++) insertAsOther(world, table);
  }
  world.time.tick(5000);
  network.isHealed = true;
  await world.open();
  await world.run();
  network.isHealed = false;
  world.beforeRequest = () => {
    if (!network.isDown && !random(40)) editAsOther(world);
  };
}

async function act(world) {
  const { random, network } = world;
  const roll = random(100);
  if (roll < 50) await work(world);
  else if (roll < 72) editAsOther(world);
  else if (roll < 82) {
    if (network.isDown) await reconnect(world);
    else network.setDown(true);
  } else if (roll < 85) await reload(world);
  else if (roll < 88) {
    world.trace.push("the screens are refreshed");
    world.device.api.invalidate();
  } else if (roll < 94) await world.wait(random.pick([60, 1100, 11_000]));
  else if (!network.isDown) {
    for (const write of heldWrites(world)) await settleHeld(world, write);
  }
  // Often the next thing happens while requests are still under way.
  await world.run(random.pick([0, 1, 2, Infinity, Infinity]));
}

async function reconnect(world) {
  await world.wait(1100);
  world.network.setDown(false);
  world.device.offline.sync().catch((error) => world.trace.push(`sync fails: ${error.message}`));
}

async function reload(world) {
  // An orderly reload has the time to store its cache.
  const isOrderly = !world.random(2);
  world.trace.push(isOrderly ? "the page is reloaded" : "the page is killed, and opened again");
  if (isOrderly) world.time.tick(60);
  await world.settle();
  world.device.close();
  await world.open();
}

/** The network heals, and the person settles all that is held. */
async function finish(world) {
  const { network, faults } = world;
  world.trace.push("the day ends");
  await world.run();
  network.isHealed = true;
  world.beforeRequest = undefined;
  await reconnect(world);
  await world.run();
  for (let waits = 0; world.device.outbox.length && !faults.length;) {
    const [first] = world.device.outbox;
    const write = world.writes.find(({ id }) => id === first.id);
    if (first.state !== "held") {
      if (++waits > 8) world.fail("HELD FOR GOOD", `${write?.tag} waits behind nothing`);
      await world.wait(LONG_WAIT);
    } else if (write.decisions > 6) {
      world.fail("HELD FOR GOOD", `${write.tag} stays although it is discarded`);
    } else {
      waits = 0;
      for (const held of heldWrites(world)) await settleHeld(world, held);
      await world.run();
    }
  }
  for (const write of world.writes) {
    if (write.isAccepted && !faults.length) checkNotLost(world, write);
  }
}
