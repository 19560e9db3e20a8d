import { assertEquals } from "@std/assert";
import { it } from "@std/testing/bdd";
import { KeyMap } from "../../src/base/key_map.ts";
import { range, seeded } from "../support/helpers.js";

const KEYS = [
  ...range(40, -20).map((n) => n * 7),
  1.5,
  -0.5,
  2 ** 32,
  2 ** 32 + 17,
  -(2 ** 40) - 1,
  2 ** 53 - 1,
  "",
  "a",
  "__proto__",
];

it("a KeyMap behaves like a Map", () => {
  for (const seed of range(300)) {
    const random = seeded(seed);
    const keys = range(1 + random(12)).map(() => random.pick(KEYS));
    const [actual, expected] = [new KeyMap(), new Map()];
    for (const step of range(40)) {
      const [key, method, value] = [
        random.pick(keys),
        random.pick(["set", "delete"]),
        random.pick([step, null]),
      ];
      for (const map of [actual, expected]) map[method](key, value);
      const [asked, visited] = [random.pick([...keys, undefined]), []];
      actual.forEachKey((key) => visited.push(key));
      assertEquals(
        [actual.size, actual.get(asked), visited.sort()],
        [expected.size, expected.get(asked), [...expected.keys()].sort()],
        `seed ${seed}`,
      );
    }
  }
});
