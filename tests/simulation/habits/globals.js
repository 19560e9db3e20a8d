// Makes a run follow from its seed alone, and keeps it quiet and quick.
import { seeded } from "../../support/helpers.js";

/** Gives what puts the real globals back when it is disposed. */
export function replaceGlobals(seed, { hasStacks }) {
  const random = seeded(~seed);
  const getRandomValues = (array) => {
    for (let at = 0; at < array.length; at++) array[at] = random(2 ** 32);
    return array;
  };
  const replacements = [
    [Math, "random", () => random(2 ** 30) / 2 ** 30],
    [crypto, "getRandomValues", getRandomValues],
    // There is one tab.
    [globalThis, "BroadcastChannel", undefined],
    [console, "warn", () => {}],
    // Each failed request makes several errors.
    [Error, "stackTraceLimit", hasStacks ? 10 : 0],
  ];
  const real = replacements.map(([owner, name]) => [owner, name, owner[name]]);
  assign(replacements);
  return { [Symbol.dispose]: () => assign(real) };
}

function assign(members) {
  for (const [owner, name, value] of members) owner[name] = value;
}
