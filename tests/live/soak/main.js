// The long soak: `WRITES=5000 SEED=1 npm run soak`. SERVER=django or wordpress runs only that one.
import { DJANGO } from "./django.js";
import { detailsOf, missedTargets, summaryOf } from "./report.js";
import { soak } from "./soak.js";
import { WORDPRESS } from "./wordpress.js";

const writes = Number(Deno.env.get("WRITES") || 5000);
const seed = Deno.env.get("SEED") || "1";
const only = Deno.env.get("SERVER")?.toLowerCase();
const backends = [DJANGO, WORDPRESS].filter(({ name }) => !only || name.toLowerCase() === only);
if (!backends.length) throw new TypeError(`Cannot soak ${only}: SERVER is django or wordpress`);
if (!(writes > 0)) throw new TypeError("Cannot soak: WRITES is no positive number");

// Each run stops its own server, so none is cut short when the other fails.
const runs = await Promise.allSettled(backends.map((backend) => soak(backend, { writes, seed })));
for (const [index, { value }] of runs.entries()) {
  if (value && detailsOf(value)) console.log(`${backends[index].name}\n${detailsOf(value)}\n`);
}
for (const [index, { value, reason }] of runs.entries()) {
  console.log(`${backends[index].name}, seed ${seed}`);
  console.log(value ? summaryOf(value) : reason);
  if (!value || missedTargets(value).length) Deno.exitCode = 1;
}
