import { assert, assertEquals, assertRejects, assertThrows } from "@std/assert";
import { it } from "@std/testing/bdd";
import { Abettor, AsyncEmitter, EventEmitter, EventsAsync, GenericEvent } from "../../mod.ts";

const ignore = () => {};

it("a refused option adds no listener", async () => {
  const [emitter, hooks] = [new EventEmitter(), new AsyncEmitter()];
  const options = { signal: new AbortController(), timeout: 60_000 };
  const calls = [
    () => emitter.addEventListener("x", ignore, options),
    () => emitter.events("x", options),
    () => emitter.waitForEvent("x", options),
    () => hooks.on("x", ignore, options),
    () => hooks.once("x", ignore, options),
    () => hooks.events("x", options),
    () => hooks.waitFor("x", options),
  ];
  for (const call of calls) await assertRejects(async () => await call(), TypeError, "AbortSignal");
  assertEquals([emitter.triggerEvent(new GenericEvent("x")), hooks.listenerCount("x")], [false, 0]);
});

it("a number and its string are one name", () => {
  for (const [added, removed] of [[2, "2"], ["2", 2]]) {
    for (const emitter of [new AsyncEmitter(), new EventsAsync()]) {
      emitter.on(added, ignore);
      assertEquals(emitter.listenerCount(removed), 1);
      emitter.off(removed, ignore);
      assertEquals(emitter.listenerCount(added), 0);
    }
  }
});

it("no message grows with an argument", () => {
  const long = "x".repeat(10_000);
  const calls = [
    () => new AsyncEmitter().on(long, long),
    () => new EventEmitter().triggerEvent(long),
    () => new GenericEvent(long).postponeDefault(long),
    () => new Abettor().remove("x", long),
    () => new EventsAsync().emit("error", long),
  ];
  for (const call of calls) assert(assertThrows(call).message.length < 500);
});
