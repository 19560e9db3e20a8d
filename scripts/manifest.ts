// What both npm builds take from deno.json, the one place that names the version and entries.
import config from "../deno.json" with { type: "json" };

/** The packages that an entry of their name imports. Each is an optional peer. */
export const peerDependencies: Record<string, string> = { react: "^18 || ^19", vue: "^3.2" };
export const peerDependenciesMeta: Record<string, object> = Object.fromEntries(
  Object.keys(peerDependencies).map((name) => [name, { optional: true }]),
);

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

/** The package that an entry imports, if it is a framework's. */
export function peerOf({ name }: Entry): string | undefined {
  return Object.keys(peerDependencies).find((peer) => name === `./${peer}`);
}

/** For TypeScript's old resolution, which knows no export map. */
export function typesVersions(declarationsOf: (path: string) => string): object {
  const subpaths = entries.filter(({ name }) => name !== ".");
  return {
    "*": Object.fromEntries(
      subpaths.map(({ name, path }) => [name.slice(2), [declarationsOf(path)]]),
    ),
  };
}
