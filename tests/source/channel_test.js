// A file of its own, because a channel that another test has left open would hide the fault.
import { assertEquals } from "@std/assert";
import { delay } from "@std/async";
import { it } from "@std/testing/bdd";
import { DjangoDataSource, shareAcrossTabs } from "../../mod.ts";
import { DJANGO, quiet, stage } from "../support/stage.js";

it("a source can be shared at any moment after the last one has stopped", async () => {
  for (const pause of [() => {}, () => delay(0), quiet]) {
    const { source } = stage(DJANGO);
    const stop = shareAcrossTabs(new DjangoDataSource({ baseURL: DJANGO.baseURL }));
    stop();
    await pause();
    shareAcrossTabs(source);
    await quiet();
    assertEquals((await source.patchOne("/todos/", { id: 1, done: true })).done, true);
    source.dispose();
    await quiet();
  }
});
