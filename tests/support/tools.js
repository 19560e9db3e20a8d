// The packages of tests/tools, which are kept apart so that a git install does not fetch them.
import { createRequire } from "node:module";
import { beside } from "../servers/process.js";

export const requireTool = createRequire(new URL("../tools/package.json", import.meta.url));
export const toolPath = (path) => beside(import.meta.url, `../tools/node_modules/${path}`);
export const projectPath = (path = "") => beside(import.meta.url, `../../${path}`);
