// Runs the benchmarks, each contender in a process of its own, and prints Markdown tables.
import { cpus } from "node:os";
import { installPackages, outputOf } from "../scripts/command.ts";
import { parseFlags } from "../scripts/flags.ts";
import { CACHE_JOBS, CLIENTS } from "./cache_jobs.js";
import { EMITTER_JOBS } from "./emitter_jobs.js";
import { LOCAL_CLIENTS } from "./local_read_clients.js";
import { SCREENS } from "./screen_jobs.js";

const DEFAULTS = {
  only: "screens,emitters,cache,stored,local,outbox,scale,memory,types,size",
  runtime: "node,deno",
  listeners: "1,5,50",
  rounds: "3",
};
const { only, runtime, listeners, rounds } = { ...DEFAULTS, ...parseFlags(DEFAULTS) };
const COMMANDS = {
  node: ["node"],
  deno: [Deno.execPath(), "run", "-A"],
};

const WITH_STD = ["--import-map", "../tests/std/import_map.json"];

const output = async ([command, ...args]) =>
  (await outputOf(command, args, { cwd: "bench" })).trim();

/** The results of each case. Rounds alternate between cases, so that drift hits all alike. */
async function runRounds(on, cases) {
  const results = cases.map(() => []);
  for (let round = 0; round < +rounds; round++) {
    for (const [at, args] of cases.entries()) {
      results[at].push(JSON.parse(await output([...COMMANDS[on], ...args])));
    }
  }
  return results;
}

const medianOf = (results, timeOf) =>
  results.sort((a, b) => timeOf(a) - timeOf(b))[results.length >> 1];

/** The median result of each case. */
async function race(on, cases, timeOf = (result) => result) {
  return (await runRounds(on, cases)).map((results) => medianOf(results, timeOf));
}

function show(nanoseconds) {
  const power = Math.min(Math.floor(Math.log10(nanoseconds) / 3), 2);
  return `${+(nanoseconds / 1000 ** power).toPrecision(3)} ${["ns", "µs", "ms"][power]}`;
}

const row = (...cells) => console.log(`| ${cells.join(" | ")} |`);

function table(title, ...columns) {
  console.log(`\n### ${title}\n`);
  row(...columns);
  row(...columns.map(() => "---"));
}

/** Our time, the best peer's over ours, and the peers' times. The first name is ours. */
async function compare(on, names, argsOf) {
  const [ours, ...times] = await race(on, names.map(argsOf));
  const peers = times.map((time, at) => ({ time, name: names[at + 1] })).sort((a, b) =>
    a.time - b.time
  );
  const best = peers.find(({ name }) => !name.endsWith("*"));
  const list = peers.map(({ name, time }) => `${name.replace("*", "\\*")} ${show(time)}`);
  return [show(ours), `${(best.time / ours).toFixed(2)}x`, list.join(", ")];
}

async function grow(title, on, sizes, jobs) {
  table(title, "Job", ...sizes.map((size) => size.toLocaleString("en")), "Growth");
  for (const job of jobs) {
    const [small, large] = await race(on, sizes.map((size) => ["scale.js", job, `${size}`]));
    row(job, show(small), show(large), `${(large / small).toFixed(1)}x`);
  }
}

const SUITES = {
  async screens(on) {
    table(
      `Screens on ${on}: Abeyance / TanStack Query`,
      "Screen",
      "Requests",
      "Notifications",
      "React renders",
      "Time",
    );
    for (const name of Object.keys(SCREENS)) {
      const cases = ["abeyance", "tanstack"].map((client) => ["screens.js", name, client]);
      const bare = await race(on, cases, ({ time }) => time);
      const inReact = await race(
        on,
        cases.map((args) => [...args, "react"]),
        ({ updates }) => updates,
      );
      const pair = (results, format) => results.map(format).join(" / ");
      row(
        name,
        pair(bare, (it) => it.requests),
        pair(bare, (it) => it.updates),
        pair(inReact, (it) => it.updates),
        pair(bare, (it) => show(it.time)),
      );
    }
  },
  async emitters(on) {
    table(`Emitters on ${on}`, "Job", "Listeners", "Abeyance", "Ratio", "Peers");
    for (const [job, { contenders }] of Object.entries(EMITTER_JOBS)) {
      for (const count of listeners.split(",")) {
        row(
          job,
          count,
          ...await compare(
            on,
            Object.keys(contenders),
            (name) => ["emitters.js", job, name, count],
          ),
        );
      }
    }
  },
  async cache(on) {
    table(`Cache on ${on}`, "Job", "Abeyance", "Ratio", "Peers");
    for (const job of Object.keys(CACHE_JOBS)) {
      row(job, ...await compare(on, Object.keys(CLIENTS), (name) => ["cache.js", job, name]));
    }
  },
  async stored(on) {
    if (on !== "deno") return;
    table(
      "Stored cache in Chromium: Abeyance / TanStack Query",
      "Rows",
      "Written by one edit",
      "Start to first data",
      "Longest block while storing",
    );
    for (const [shape, count] of [["list", 10_000], ["list", 100_000], ["objects", 10_000]]) {
      const cases = ["abeyance", "tanstack"].map((
        name,
      ) => [...WITH_STD, "stored_cache.js", `${name} ${shape}`, `${count}`]);
      const both = await race(on, cases, ({ time }) => time);
      const pair = (format) => both.map(format).join(" / ");
      row(
        `${count.toLocaleString("en")} ${shape === "list" ? "in one list" : "in a query each"}`,
        pair((it) => `${(it.bytes / 1000).toFixed(1)} kB`),
        pair((it) => show(it.time * 1e6)),
        pair((it) => show(it.block * 1e6)),
      );
    }
  },

  async local(on) {
    const names = Object.keys(LOCAL_CLIENTS);
    const peerColumns = names.slice(1).map((name) => `TanStack DB, ${name}`);
    table(`Local reads on ${on}`, "Job", "Rows", "Abeyance", "Ratio", ...peerColumns);
    for (const count of [10_000, 100_000]) {
      const all = await runRounds(on, names.map((name) => ["local_reads.js", name, `${count}`]));
      for (const job of Object.keys(all[0][0])) {
        const [ours, ...peers] = all.map((results) => medianOf(results, (it) => it[job])[job]);
        const ratio = `${(Math.min(...peers) / ours).toFixed(2)}x`;
        row(job, count.toLocaleString("en"), show(ours), ratio, ...peers.map(show));
      }
    }
    const requests = await output([...COMMANDS[on], "local_reads.js", "update", "10000"]);
    console.log(`\nBringing 10,000 rows up to date after one edit takes ${requests} requests.`);
  },

  async outbox(on) {
    table(
      `Outbox on ${on}`,
      "Writes",
      "1,000",
      "10,000",
      "Growth",
      "Requests for 10,000",
      "Reloads",
    );
    for (const job of ["edits", "edits of one row", "inserts"]) {
      const cases = ["1000", "10000"].map((count) => ["outbox.js", job, count]);
      const [small, large] = await race(on, cases, ({ time }) => time);
      const growth = `${(large.time / small.time).toFixed(1)}x`;
      row(job, show(small.time), show(large.time), growth, large.requests, large.reloads);
    }
  },

  async scale(on) {
    await grow(`Cache size on ${on}`, on, [10_000, 100_000], [
      "a cached read, of 100 objects in turn",
      "a cached read, of every object in turn",
      "a plain Map of the same objects, each in turn",
      "a write, among single objects",
      "a write, among the rows of one list",
      "loading a list",
    ]);
    await grow(`Objects on one screen on ${on}`, on, [1000, 10_000], [
      "an optimistic write, on a watched list",
      "a cold fetchMultiple",
      "a cold watchMultiple",
      "watching each row of a list",
    ]);
    await grow(`Listener count on ${on}`, on, [100_000, 200_000], [
      "adding and removing AsyncEmitter listeners",
      "the same with one function, oldest first",
      "adding and removing EventEmitter listeners",
    ]);
  },
  async types(on) {
    if (on !== "node") return;
    table("Type checking", "Job", "Abeyance", "Ratio", "Peers");
    row(
      "400 calls on 500 routes",
      ...await compare(on, ["abeyance", "openapi-fetch"], (name) => ["types.js", name]),
    );
  },
  async size(on) {
    if (on !== "node") return;
    table("Size", "Import", "Gzipped");
    for (const [name, bytes] of JSON.parse(await output(["node", "size.js"]))) {
      row(name, `${(bytes / 1000).toFixed(1)} kB`);
    }
  },
  async memory(on) {
    if (on !== "node") return;
    table("Memory on node", "Job", "Result");
    const bytesIn = (client) => output(["node", "--expose-gc", "footprint.js", client]);
    row(
      "an object cached by its own request",
      `${await bytesIn("abeyance")} bytes; query-core ${await bytesIn("query-core")}`,
    );
    for (
      const job of [
        "a million distinct reads",
        "iterating over a million rows",
        "idling with 1,000 watched rows",
      ]
    ) {
      row(job, JSON.parse(await output(["node", "--expose-gc", "memory.js", job])));
    }
  },
};

await installPackages("bench");
if (only.includes("stored")) await installPackages("tests/tools");
console.log(
  `${cpus().length} cores of ${cpus()[0].model}; Node ${await output([
    "node",
    "-v",
  ])}; Deno ${Deno.version.deno}`,
);
for (const suite of only.split(",")) {
  for (const on of runtime.split(",")) await SUITES[suite](on);
}
