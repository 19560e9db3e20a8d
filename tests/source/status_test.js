import { assertEquals, assertRejects, assertStrictEquals, assertThrows } from "@std/assert";
import { it } from "@std/testing/bdd";
import { DjangoReader, watchStatus } from "../../mod.ts";
import { warnings } from "../support/helpers.js";
import { DEMO, describeBoth, DJANGO, quiet, stage } from "../support/stage.js";

const IDLE = { authorized: false, needsLogin: false, online: true, reading: 0, writing: 0 };

function follow(source) {
  const seen = [];
  watchStatus(source).subscribe(({ data }) => seen.push(data));
  return seen;
}

describeBoth("watchStatus", (backend) => {
  const { folder, id } = backend;

  it("counts the calls under way, whether they succeed or fail", async () => {
    const { source, hold } = stage(backend);
    const seen = follow(source);
    const releases = [hold(), hold()];
    const read = source.fetchList(folder);
    const write = assertRejects(() => source.updateOne(folder, { id: id(1), title: "A" }));
    await quiet();
    assertEquals(seen.at(-1), { ...IDLE, reading: 1, writing: 1 });
    await releases[0]();
    await releases[1](Response.json({}, { status: 400 }));
    await Promise.all([read, write]);
    assertEquals(seen.at(-1), IDLE);
  });

  it("counts a watcher's load and a reload in the background, and no cached read", async () => {
    const { source, hold } = stage(backend);
    const status = watchStatus(source);
    let release = hold();
    const stop = source.watchList(folder).subscribe(() => {});
    await quiet();
    assertEquals(status.getSnapshot().data.reading, 1);
    await release();
    stop();
    await quiet();
    const idle = status.getSnapshot();
    await source.fetchList(folder);
    assertStrictEquals(status.getSnapshot(), idle);
    source.invalidate();
    release = hold();
    await source.fetchList(folder);
    assertEquals(status.getSnapshot().data.reading, 1);
    await release();
    assertEquals(status.getSnapshot().data, IDLE);
  });

  it("follows logins and logouts", async () => {
    const { source } = stage(backend);
    const seen = follow(source);
    await source.authorize("token");
    await quiet();
    await source.revokeAuthorization();
    await quiet();
    assertEquals(seen.map(({ authorized }) => authorized), [false, true, false]);
  });
});

it("watchStatus says that a login is needed until it comes, or is given up", async () => {
  const { source } = stage(DJANGO, { guest: true });
  const seen = follow(source);
  const lines = await warnings(async () => {
    const refused = assertRejects(() => source.fetchList("/my-todos/"));
    await quiet();
    assertEquals(seen.at(-1), { ...IDLE, needsLogin: true, reading: 1 });
    source.cancelAuthentication();
    await refused;
    await quiet();
    assertEquals(seen.at(-1), IDLE);
    const read = source.fetchList("/my-todos/");
    await quiet();
    await source.authenticate("/auth/token/", DEMO);
    await read;
    await quiet();
  });
  assertEquals([seen.at(-1), lines], [{ ...IDLE, authorized: true }, []]);
});

it("watchStatus takes a reader, and refuses what is no source", () => {
  assertEquals(watchStatus(new DjangoReader()).getSnapshot().data, IDLE);
  assertThrows(() => watchStatus({}), TypeError, "a data source");
});
