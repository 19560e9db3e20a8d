// What both npm builds take from deno.json, the one place that names the version and entries.
import config from "../deno.json" with { type: "json" };

export interface Entry {
  /** As in an export map, such as `./emitter`. */
  name: string;
  /** Its source file. */
  path: string;
}

export const name: string = config.name.split("/")[1]!;
export const { version, license } = config;
export const entries: Entry[] = Object.entries(config.exports).map(([name, path]) => ({
  name,
  path,
}));
