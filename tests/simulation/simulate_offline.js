// Runs one seeded program of writes in two tabs, and checks the outbox's rules and what watchers see.
import { FakeTime } from "@std/testing/time";
import { range } from "../support/helpers.js";
import { download } from "./offline_actions.js";
import { finish } from "./offline_finish.js";
import { TEXTS, USERS } from "./offline_model.js";
import { channelClassOf } from "./offline_tab.js";
import { watchFilter, watchMore } from "./offline_views.js";
import { World } from "./offline_world.js";
import { decide, write } from "./offline_writes.js";

const ACTIONS = 40;

function editAsOther({ model, random, trace, features }) {
  const table = random.pick(["lists", "items", ...features.nested ? ["notes"] : []]);
  const rows = [...model.tables[table].values()];
  const row = random.pick([...rows.slice(0, 2), ...rows.slice(-2), undefined]);
  const kind = random(6);
  if (!row || kind === 0) model.insertAsOther(table, row?.list);
  else if (kind > 1) row[random.pick(TEXTS)] = model.foreignValue();
  else model.remove(table, row);
  trace.push(`someone else: ${kind} ${JSON.stringify(row)}`);
}

/** What happens to a tab, whatever its state. */
async function disturb(world, at, roll) {
  const tab = world.tabs[at];
  if (roll < 10) editAsOther(world);
  else if (roll < 17) await world.open(at, tab.user ?? "a");
  else if (roll < 22) {
    world.isDown = !world.isDown;
    world.trace.push(`the network is down: ${world.isDown}`);
  } else if (roll < 26) {
    tab.isFrozen = !tab.isFrozen;
    world.trace.push(`${tab.name} is frozen: ${tab.isFrozen}`);
  } else if (roll < 28) {
    world.trace.push("all tokens expire");
    world.model.tokens.clear();
  } else await world.wait(world.random.pick([60, 1100, 11_000]));
}

/** What a person does in a tab. */
function use(world, tab, roll) {
  if (roll < 8) decide(world, tab);
  else if (roll < 14) tab.logIn(world.random.pick(USERS));
  else if (roll < 16) tab.logOut();
  else if (roll < 22) {
    world.trace.push(`${tab.name} syncs`);
    tab.offline.sync();
  } else if (tab.user) {
    const { downloads, nested } = world.features;
    if (downloads && !world.random(4)) download(world, tab);
    if (downloads && !world.random(3)) watchFilter(world, tab);
    if (nested && world.random(2)) watchMore(world, tab);
    write(world, tab);
  }
}

async function act(world) {
  const { random } = world;
  const at = random(2);
  const tab = world.tabs[at];
  const roll = random(100);
  if (roll < 40) await disturb(world, at, roll);
  else if (tab.offline && !tab.isFrozen) use(world, tab, roll - 40);
  await world.settle();
  for (const _ of range(random.pick([0, 2, 6, 15, 60]))) {
    const hasRun = await world.step();
    if (!hasRun) break;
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
    for (let count = 0; count < ACTIONS && !world.faults.length; count++) await act(world);
    if (!world.faults.length) await finish(world);
  } catch (error) {
    world.faults.push(error.stack);
  } finally {
    for (const tab of world.tabs) tab.crash();
    await world.settle();
    globalThis.BroadcastChannel = BroadcastChannel;
  }
  world.faults.throwIfAny(seed);
}
