// Helpers that run in Deno, Node and browsers alike.

export const range = (count, first = 1) =>
  Array.from({ length: count }, (_, index) => first + index);
export const ids = (rows) => rows.map((row) => row?.id ?? null);

export function deferred() {
  const parts = {};
  parts.promise = new Promise((resolve, reject) => Object.assign(parts, { resolve, reject }));
  return parts;
}

/** Lets everything that is ready run. It takes no time from any clock. */
export function settle() {
  const { port1, port2 } = new MessageChannel();
  return new Promise((resolve) => {
    port1.onmessage = () => resolve(port1.close());
    port2.postMessage(0);
  });
}

/** Tells `pending`, `resolved` or `rejected`, once all that is ready has run. */
export async function stateOf(promise) {
  let state = "pending";
  promise.then(() => state = "resolved", () => state = "rejected");
  await settle();
  return state;
}

/** Gathers the events of a type. */
export function record(emitter, type) {
  const events = [];
  emitter.addEventListener(type, (event) => void events.push(event));
  return events;
}

/** A seeded generator: `random(n)` is a whole number below `n`. */
export function seeded(seed) {
  let state = seed;
  const random = (limit) => {
    state = state + 0x9e3779b9 | 0;
    let mixed = Math.imul(state ^ state >>> 16, 0x85ebca6b);
    mixed = Math.imul(mixed ^ mixed >>> 13, 0xc2b2ae35);
    return ((mixed ^ mixed >>> 16) >>> 0) % limit;
  };
  random.pick = (items) => items[random(items.length)];
  return random;
}

/** An abort signal that tells how many listeners it has. */
export function countingSignal() {
  const controller = new AbortController();
  const { signal } = controller;
  const listeners = new Set();
  for (const [method, change] of [["addEventListener", "add"], ["removeEventListener", "delete"]]) {
    signal[method] = (type, listener, options) => {
      listeners[change](listener);
      EventTarget.prototype[method].call(signal, type, listener, options);
    };
  }
  return { signal, listeners, abort: (reason) => controller.abort(reason) };
}

/** Gathers the errors that the platform would report as uncaught. */
export async function uncaught(run) {
  const errors = [];
  const real = globalThis.queueMicrotask;
  globalThis.queueMicrotask = (task) =>
    real(() => {
      try {
        task();
      } catch (error) {
        errors.push(error);
      }
    });
  try {
    await run();
    await settle();
  } finally {
    globalThis.queueMicrotask = real;
  }
  return errors;
}

/** Gathers what is written with `console.warn`. */
export async function warnings(run) {
  const lines = [];
  const real = console.warn;
  console.warn = (line) => lines.push(line);
  try {
    await run();
  } finally {
    console.warn = real;
  }
  return lines;
}

export async function readToEnd(list) {
  for (let longer; (longer = await list.more()) !== list;) list = longer;
  return list;
}

/** Gives the timers that `run` started and did not clear. */
export async function leftTimers(run) {
  const { setTimeout, clearTimeout } = globalThis;
  const timers = new Set();
  globalThis.setTimeout = (task, delay) => {
    const timer = setTimeout(() => {
      timers.delete(timer);
      task();
    }, delay);
    timers.add(timer);
    return timer;
  };
  globalThis.clearTimeout = (timer) => {
    timers.delete(timer);
    clearTimeout(timer);
  };
  try {
    await run();
  } finally {
    Object.assign(globalThis, { setTimeout, clearTimeout });
  }
  return [...timers];
}
