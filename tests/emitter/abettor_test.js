import { assert, assertEquals, assertRejects, assertThrows } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { Abettor } from "../../mod.ts";
import { deferred, settle } from "../support/helpers.js";

/** A mediator, its log, and makers of listeners that write to the log. */
function stage(options) {
  const log = [];
  const quick = (name) => () => void log.push(name);
  const slow = (name) => () => settle().then(quick(name));
  return { abettor: new Abettor(options), log, quick, slow };
}

describe("Abettor", () => {
  it("runs listeners together by default, then done", async () => {
    const { abettor, log, quick, slow } = stage();
    abettor.on("x", slow("slow")).on("x", (...args) => log.push(args));
    await abettor.emit("x", "my", "arguments", { async: true, done: quick("done") });
    assertEquals(log, [["my", "arguments"], "slow", "done"]);
  });

  it("does not fail fast, and gives done the error", async () => {
    const { abettor, log, slow } = stage();
    abettor.on("x", () => assert(false, "broken")).on("x", slow("slow"));
    await assertRejects(
      () => abettor.emit("x", { done: (error) => log.push(error.message) }),
      Error,
      "broken",
    );
    assertEquals(log, ["slow", "broken"]);
  });

  it("runs in ascending order, with gaps, and in turn with async: false", async () => {
    const { abettor, log, quick, slow } = stage();
    abettor.on("x", quick(3), { order: 20 }).on("x", slow(1), { order: 0 }).on("x", quick(2), {
      order: 1,
    }).on("x", quick(4));
    await abettor.emit("x", {}, { async: false });
    assertEquals(log, [1, 2, 3, 4]);
  });

  it("starts a serial emit at once, without blocking its caller", async () => {
    const { abettor, log, quick, slow } = stage({ async: false });
    abettor.on("x", quick("start")).on("x", slow("one")).on("x", slow("two")).on("x", quick("end"));
    const emitted = abettor.emit("x");
    log.push("other");
    await emitted;
    assertEquals(log, ["start", "other", "one", "two", "end"]);
  });

  it("lets an emit override the constructor's options", async () => {
    const { abettor, log, quick, slow } = stage({ async: false });
    await abettor.on("x", slow(2)).on("x", quick(1)).emit("x", { async: true });
    assertEquals(log, [1, 2]);
  });

  it("queues serial emits, and a failure jams nothing", async () => {
    const { abettor, log, quick } = stage({ async: false });
    const hold = deferred();
    abettor.on("a", () => hold.promise).on("b", quick("b"));
    const [first, second] = [abettor.emit("a"), abettor.emit("b")];
    await settle();
    assertEquals(log, []);
    hold.reject(new Error("broken"));
    await assertRejects(() => first, Error, "broken");
    await second;
    assertEquals(log, ["b"]);
  });

  it("calls everything before it returns when blocking", () => {
    const { abettor, log, quick } = stage({ async: false, blocking: true });
    abettor.on("x", quick(1)).on("x", quick(2)).emit("x", { done: quick("done") });
    assertEquals(log, [1, 2, "done"]);
    assertThrows(() => abettor.on("x", () => assert(false, "broken")).emit("x"), Error, "broken");
  });

  it("takes only a plain object of its own keys for options", async () => {
    const { abettor, log } = stage();
    abettor.on("x", (...args) => log.push(args.length));
    const instance = new (class {
      async = false;
    })();
    for (const last of [{}, { async: true, id: 1 }, instance, [], null, { blocking: false }]) {
      await abettor.emit("x", last);
    }
    assertEquals(log, [1, 1, 1, 1, 1, 0]);
  });

  it("spends once, and removes by index, by function or all", async () => {
    const { abettor, log, quick } = stage();
    const third = quick(3);
    abettor.on("x", quick(0), { once: true }).on("x", quick(1)).on("x", quick(2)).on("x", third);
    for (const which of [() => {}, 1, third, undefined]) await abettor.remove("x", which).emit("x");
    assertEquals(log, [0, 1, 2, 3, 1, 3, 1]);
  });

  it("takes an object whose done is no function for data", async () => {
    const seen = [];
    const abettor = new Abettor().on("x", (task) => seen.push(task));
    const tasks = [true, false, null, 3, "yes"].map((done) => ({ done }));
    for (const task of tasks) await abettor.emit("x", task);
    assertEquals(seen, tasks);
  });

  it("counts a negative index from the end, and with no event removes everything", async () => {
    const { abettor, log, quick } = stage();
    abettor.on("x", quick(1)).on("x", quick(2)).on("x", quick(3)).on("y", quick("y"));
    await abettor.remove("x", -1).remove("x", -9).emit("x");
    await abettor.remove("x", -2).emit("x");
    for (const name of ["x", "y"]) await abettor.remove().emit(name);
    assertEquals(log, [1, 2, 2]);
  });

  it("snapshots emit and remove", async () => {
    const { abettor, log, quick } = stage();
    abettor.on("x", (...args) => log.push(...args)).on("x", quick("two"));
    const [emit, remove] = [
      abettor.snapshot("x", "emit", "bound"),
      abettor.snapshot("x", "remove"),
    ];
    abettor.on("x", quick("three"));
    await emit();
    remove();
    await abettor.emit("x");
    assertEquals(log, ["bound", "two", "three"]);
  });

  it("checks types, unless told not to", async () => {
    const abettor = new Abettor();
    assertThrows(() => abettor.on(5, () => {}), TypeError, "5");
    assertThrows(() => abettor.on("x", "fn"), TypeError, "fn");
    assertThrows(() => abettor.on("x", () => {}, { order: "first" }), TypeError, "first");
    assertThrows(() => abettor.emit("x", { async: "yes" }), TypeError, "yes");
    assertThrows(() => abettor.remove("x", "all"), TypeError, "all");
    assertThrows(() => abettor.snapshot("x", "on"), TypeError, "on");
    assertThrows(() => new Abettor({ async: "no" }), TypeError, "no");
    const { abettor: lax, log, quick } = stage({ typeCheck: false });
    await lax.on(5, quick("five")).emit(5);
    assertEquals(log, ["five"]);
  });
});
