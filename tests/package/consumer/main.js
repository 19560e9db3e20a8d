// main.js import|require BASE_URL: runs the main job on the installed package, and lists its exports.
import { createRequire } from "node:module";
import process from "node:process";
import { mainJob } from "./job.js";
import { pluginJob } from "./plugin_job.js";

const [way, baseURL] = process.argv.slice(2);
const load = way === "import" ? (name) => import(name) : createRequire(import.meta.url);
const root = await load("abeyance");
const rootNames = new Map(Object.entries(root).map(([name, value]) => [value, name]));
const defaults = {};
for (
  const entry of ["emitter", "django", "wordpress", "sequential-event", "events-async", "abettor"]
) {
  const exported = await load(`abeyance/${entry}`);
  const strangers = Object.keys(exported).filter((name) => !rootNames.has(exported[name]));
  if (strangers.length) throw new Error(`${entry} has its own ${strangers}`);
  defaults[entry] = rootNames.get(exported.default);
}
// Installing the package installs no framework, and their entries say which one is missing.
for (const peer of ["react", "vue"]) {
  const error = await Promise.resolve().then(() => load(`abeyance/${peer}`)).catch((error) =>
    error
  );
  if (!error.message?.includes(`'${peer}'`)) {
    throw new Error(`abeyance/${peer} gave ${error.message}`);
  }
}
const job = await mainJob(root, baseURL);
const plugins = { ...await load("abeyance/offline"), ...await load("abeyance/inspect") };
console.log(
  JSON.stringify({ job, plugins: await pluginJob({ ...root, ...plugins }, baseURL), defaults }),
);
