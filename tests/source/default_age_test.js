import { assertEquals } from "@std/assert";
import { it } from "@std/testing/bdd";
import { FakeTime } from "@std/testing/time";
import { describeBoth, quiet, stage } from "../support/stage.js";

describeBoth("with no maxAge anywhere", (backend) => {
  const { folder } = backend;

  /** The requests, and the `stale` flags, of a watch that begins when the data has this age. */
  async function watchAt(age, { options, sourceOptions } = {}) {
    using time = new FakeTime();
    const { source, spent } = stage(backend, sourceOptions);
    await source.fetchList(folder);
    time.tick(age);
    await source.fetchList(folder);
    assertEquals(spent(), 1);
    const flags = new Set();
    const stop = source.watchList(folder, options).subscribe(({ stale }) => flags.add(stale));
    await quiet();
    stop();
    return [spent(), ...flags];
  }

  it("a new watcher reloads data that is over a minute old, which is not stale", async () => {
    assertEquals(await watchAt(59_000), [0, false]);
    assertEquals(await watchAt(61_000), [1, false]);
  });

  it("maxAge: Infinity turns that off", async () => {
    const never = { maxAge: Infinity };
    assertEquals(await watchAt(1e9, { options: never }), [0, false]);
    assertEquals(await watchAt(1e9, { sourceOptions: { defaults: never } }), [0, false]);
  });

  it("the page's return reloads it too", async () => {
    using time = new FakeTime();
    const { source, spent } = stage(backend);
    const stop = source.watchList(folder).subscribe(() => {});
    const requestsAfter = async (wait) => {
      await quiet();
      spent();
      time.tick(wait);
      dispatchEvent(new Event("online"));
      await quiet();
      return spent();
    };
    assertEquals([await requestsAfter(30_000), await requestsAfter(31_000)], [0, 1]);
    stop();
  });
});
