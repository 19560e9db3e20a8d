import { assertEquals } from "@std/assert";
import { it } from "@std/testing/bdd";
import { LazyRowSet, RowSet } from "../../src/base/mod.ts";
import { range, seeded } from "../support/helpers.js";

const KEYING = { keyOf: (row) => row.id, aliasOf: (row) => row.slug };

/** A use of each member. The test fails if `RowSet` gains one that is not here. */
const USES = {
  items: (set) => [...set.items],
  length: (set) => set.length,
  hasKeyless: (set) => set.hasKeyless,
  sharesKeys: (set) => set.sharesKeys,
  keyOf: (set, row) => set.keyOf(row),
  aliasOf: (set, row) => set.aliasOf(row),
  get: (set, row) => [set.get(row.id), set.get(row.slug)],
  has: (set, row) => set.has(row),
  forEachKey(set) {
    const keys = [];
    set.forEachKey((key) => keys.push(key));
    return keys;
  },
  add: (set, row) => set.add(row),
  rotate: (set) => [set.rotate(1), ...set.items],
  replaceAt: (set) => set.replaceAt(0, { ...set.items[0], isNew: true }),
  addReply: (set, row) => set.addReply([row]),
  replacedBy: (set, row) => set.replacedBy([row, ...set.items]).items,
};

it("a LazyRowSet behaves like a RowSet, whatever is asked first", () => {
  assertEquals(["constructor", ...Object.keys(USES)], Object.getOwnPropertyNames(RowSet.prototype));
  for (const seed of range(300)) {
    const random = seeded(seed);
    let serial = 0;
    const make = () => ({
      id: random(8) ? random(12) : undefined,
      slug: `slug-${random(12)}`,
      serial: serial++,
    });
    const rows = range(1 + random(5)).map(make);
    const [eager, lazy] = [
      new RowSet(KEYING, "/rows"),
      new LazyRowSet(KEYING, "/rows", rows, () => {}),
    ];
    eager.addReply(rows);
    for (const _ of range(6)) {
      const [name, use] = random.pick(Object.entries(USES));
      const row = random(2) ? make() : random.pick(rows);
      assertEquals(use(lazy, row), use(eager, row), `${name}, with seed ${seed}`);
    }
  }
});

it("a LazyRowSet keeps every row that it has shown, even if its keys fail", () => {
  const refusing = { ...KEYING, keyOf: (row) => row.owner.id };
  for (const [keying, last] of [[KEYING, { id: 1, owner: {} }], [refusing, { id: 2 }]]) {
    const rows = [{ id: 1, owner: {} }, last];
    const causes = [];
    const lazy = new LazyRowSet(keying, "/rows", rows, (cause) => causes.push(cause));
    assertEquals([lazy.get(1), lazy.hasKeyless, lazy.items], [undefined, true, rows]);
    assertEquals(causes.length, 1);
  }
});
