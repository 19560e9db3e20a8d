import { assert, assertEquals } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { SABOTAGE } from "./habits/sabotage.js";
import { MODELS, runSeed, simulateHabits } from "./habits/simulate.js";
import { itBreaksNoRule } from "./seeds.js";

/** Only a seed that passes without the sabotage shows that the sabotage was noticed. */
async function isNoticed(model, sabotage, expected) {
  for (let seed = 1; seed <= 400; seed++) {
    const { fault } = await runSeed(model, seed, { sabotage });
    if (!expected.test(fault?.message.split("\n")[0])) continue;
    const plain = await runSeed(model, seed);
    if (!plain.fault) return true;
  }
  return false;
}

for (const model of Object.keys(MODELS)) {
  describe(`the outbox on a ${model} server with habits`, () => {
    itBreaksNoRule((seed) => simulateHabits(model, seed), 300);

    it("runs a seed the same way twice", async () => {
      const first = await runSeed(model, 1);
      const second = await runSeed(model, 1);
      assertEquals(second.counts, first.counts);
    });

    for (const [name, [expected, sabotage]] of Object.entries(SABOTAGE)) {
      it(`notices ${name}`, async () => {
        assert(await isNoticed(model, sabotage, expected), `No seed shows ${expected}`);
      });
    }
  });
}
