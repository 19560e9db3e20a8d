/* global expect, test */
const { writeFileSync } = require("node:fs");
const { env } = require("node:process");
const abeyance = require("abeyance");
const { mainJob } = require("./job.cjs");

test("the main job runs without the globals that jsdom lacks", async () => {
  expect([typeof document, typeof TextDecoder, typeof ReadableStream].join())
    .toBe("object,undefined,undefined");
  writeFileSync("result.json", JSON.stringify(await mainJob(abeyance, env.API_URL)));
});
