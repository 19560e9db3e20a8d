// Prints the counts and the kinds of fault of many seeds, or the whole trace of one:
//
//   deno run -A --no-check --import-map tests/std/import_map.json \
//     tests/simulation/habits/report.js <django|wordpress> [seeds] [first seed]
import { addCounts, emptyCounts } from "./counts.js";
import { runSeed } from "./simulate.js";

/** Gives the summed `counts`, and the seeds that have failed by the kind of their fault. */
export async function runSeeds(model, count, first = 1) {
  const counts = emptyCounts();
  const faults = {};
  for (let seed = first; seed < first + count; seed++) {
    const result = await runSeed(model, seed);
    addCounts(counts, result.counts);
    if (result.fault) (faults[kindOf(result.fault)] ??= []).push(seed);
  }
  return { counts, faults };
}

/** A fault's first line, up to where it names values. */
function kindOf({ message }) {
  return message.split("\n")[0].replace(/^Seed \d+: /, "").replace(/ w?\d+/g, "")
    .replace(/ from .*?(?=, which|$)|, whose .*| after .*/, "").replace(
      / turns \S+ of \w+/,
      " sets",
    );
}

async function printSummary(model, count, first) {
  const start = performance.now();
  const { counts, faults } = await runSeeds(model, count, first);
  const each = (performance.now() - start) / count;
  console.log(`${model}: ${count} seeds, ${each.toFixed(1)} ms each`);
  console.log({ ...counts, requestsPerWrite: +(counts.requests / counts.writes).toFixed(2) });
  for (const [kind, seeds] of Object.entries(faults).sort()) {
    console.log(`${seeds.length} x ${kind} (seeds ${seeds.slice(0, 6).join(", ")})`);
  }
}

async function printTrace(model, seed) {
  const { fault, trace, counts } = await runSeed(model, seed, { tracesReplies: true });
  console.log(fault?.message ?? trace.join("\n"));
  console.log(counts);
}

if (import.meta.main) {
  const [model = "django", count = 1000, first = 1] = Deno.args;
  if (+count === 1) await printTrace(model, +first);
  else await printSummary(model, +count, +first);
}
