import { projectPath } from "../support/tools.js";

const namesIn = (folder) => [...Deno.readDirSync(projectPath(folder))].map(({ name }) => name);
const read = (path) => ({ path, text: Deno.readTextFileSync(projectPath(path)) });

const pathsIn = (folder) =>
  [...Deno.readDirSync(projectPath(folder))].flatMap(({ name, isDirectory }) =>
    isDirectory ? pathsIn(`${folder}/${name}`) : `${folder}/${name}`
  );

export const sourceFiles = pathsIn("src").map((path) => ({
  layer: path.split("/")[1],
  ...read(path),
}));

export const pages = ["README.md", ...namesIn("docs").map((name) => `docs/${name}`)].filter((
  path,
) => path.endsWith(".md")).map(read);
