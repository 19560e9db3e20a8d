import { arch } from "node:process";
import { outputOf } from "../../scripts/command.ts";
import { toolPath } from "../support/tools.js";

/** What consumer/job.js gives on a fresh site. */
export const JOB_RESULT = [20, true, "Saved", "change", 6];

export const PLUGIN_RESULT = ["number", true, "201 outbox", "400 outbox"];

/** The Node on PATH, which is 20 in CI, and Node 22. */
export const NODES = {
  [`Node ${(await outputOf("node", ["-v"])).trim()}`]: "node",
  "Node 22": toolPath(`node-linux-${arch}/bin/node`),
};

export const BUN = toolPath(`@oven/bun-linux-${arch === "arm64" ? "aarch64" : arch}/bin/bun`);
