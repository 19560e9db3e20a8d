// Runs a simulation over many seeds. `simulate(seed)` rejects if it finds a fault.
import { assert, assertEquals } from "@std/assert";
import { it } from "@std/testing/bdd";

/** `FIRST_SEED` and `SEEDS` in the environment choose other seeds. See also `Faults`. */
export function itBreaksNoRule(simulate, defaultCount) {
  const first = +(Deno.env.get("FIRST_SEED") ?? 1);
  const count = +(Deno.env.get("SEEDS") ?? defaultCount);
  it(`breaks no rule in ${count} seeds`, async () => {
    const faults = [];
    for (let seed = first; seed < first + count && faults.length < 3; seed++) {
      await simulate(seed).catch((error) => faults.push(error.message));
    }
    assertEquals(faults.length, 0, faults.join("\n\n"));
  });
}

/** With a method replaced by `sabotage(real)`, some seed below `limit` has to show the expected fault. */
export async function assertNoticed(simulate, limit, [{ prototype }, method, sabotage, expected]) {
  const real = prototype[method];
  prototype[method] = sabotage(real);
  let fault = "";
  try {
    for (let seed = 1; seed < limit && !expected.test(fault); seed++) {
      await simulate(seed).catch((error) => fault = error.message.split("\n")[0]);
    }
  } finally {
    prototype[method] = real;
  }
  assert(expected.test(fault), `Expected ${expected}, but the last fault was "${fault}"`);
}
