import { projectPath } from "../support/tools.js";

const namesIn = (folder) => [...Deno.readDirSync(projectPath(folder))].map(({ name }) => name);
const read = (path) => ({ path, text: Deno.readTextFileSync(projectPath(path)) });

export const sourceFiles = namesIn("src").flatMap((layer) =>
  namesIn(`src/${layer}`).map((name) => ({ layer, ...read(`src/${layer}/${name}`) }))
);

export const pages = ["README.md", ...namesIn("docs").map((name) => `docs/${name}`)].filter((
  path,
) => path.endsWith(".md")).map(read);
