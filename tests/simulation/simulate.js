// Runs one seeded program against the model server, and checks the cache's rules.
import { FakeTime } from "@std/testing/time";
import { checkRecords, finish } from "./final_checks.js";
import { repeatLogin, switchNarrowly, switchUser } from "./logins.js";
import { flush, Run } from "./run.js";

const STEPS = 70;

const WEIGHTS = {
  read: 7,
  more: 4,
  write: 6,
  act: 2,
  postMemo: 1,
  watch: 2,
  watchWithHooks: 1,
  unwatch: 1,
  command: 2,
  hydrate: 1,
  invalidate: 2,
  abort: 1,
  switchUser: 1,
  switchNarrowly: 1,
  repeatLogin: 1,
  toggle: 1,
  wait: 2,
};

/** The other actions are methods of the run. */
const LOGIN_ACTIONS = { switchUser, switchNarrowly, repeatLogin };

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
    // Until a read has shown it, no client can know that a route goes by slug.
    if (run.bySlug) await run.quietly(run.source.fetchOne(...run.backend.one(2)));
    if (run.random(2)) await run.warmUp();
    if (!run.random(3)) run.watchWithHooks();
    const actions = mixOf(run.random);
    for (let step = 0; step < STEPS && !run.faults.length; step++) {
      const action = run.random.pick(actions);
      run.trace.push(action);
      if (action in LOGIN_ACTIONS) LOGIN_ACTIONS[action](run);
      else run[action]();
      await flush();
      for (const check of run.afterStep.splice(0)) check();
      run.model.isTimingOut = false;
    }
    if (!run.faults.length) await finish(run);
    if (!run.faults.length) checkRecords(run);
  } finally {
    run.source.dispose();
    // Rejections are reported when the event loop turns.
    await time.runMicrotasks();
    globalThis.removeEventListener("unhandledrejection", onUnhandled);
    Math.random = realRandom;
  }
  run.faults.throwIfAny(seed);
}
