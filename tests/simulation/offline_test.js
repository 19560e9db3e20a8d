import { describe, it } from "@std/testing/bdd";
import { OutboxState } from "../../src/offline/outbox/outbox_state.ts";
import { memoryStorage } from "../support/memory_storage.js";
import { assertNoticed, itBreaksNoRule } from "./seeds.js";
import { simulateOffline } from "./simulate_offline.js";

/** Makes the outbox change each entry that it takes in. */
const changing = (change) => ({
  method: "set",
  wrap: (set) =>
    function (id, entry) {
      set.call(this, id, entry && { ...entry, ...change(entry) });
    },
});

const storageThat = (write) => ({
  flaws() {
    const storage = memoryStorage();
    return { storage: { ...storage, write: (...args) => write(storage, ...args) } };
  },
});

const claims = new Set();

/** Each breaks one rule, and names the fault to expect. */
const SABOTAGE = {
  "writes that are only said to be stored": [
    /is lost/,
    storageThat((storage, changes, expected) =>
      storage.write(
        new Map([...changes].filter(([, text]) => !text?.includes('"PATCH"'))),
        expected,
      )
    ),
  ],
  "a store that ignores what is expected": [
    /twice|is lost/,
    storageThat((storage, changes) => storage.write(changes, new Map())),
  ],
  "inserts that are repeated blindly": [/applied twice/, changing(() => ({ isTried: false }))],
  "claims that only their own tab heeds": [
    /applied twice/,
    changing(({ claim }) => {
      const isOwn = !claim ||
        !claims.has(claim.tab + claim.time) && claims.add(claim.tab + claim.time);
      return isOwn ? {} : { claim: undefined };
    }),
  ],
  "writes that keep no base": [/is overwritten by w/, changing(() => ({ base: {} }))],
  "deletes that keep no base": [
    /overwritten by the delete/,
    changing(({ method, base }) => ({ base: method === "DELETE" ? {} : base })),
  ],
  "updates that are sent whole": [
    /is undone|twice/,
    changing(({ edited }) => edited ? { edited: undefined, base: {} } : {}),
  ],
  "users who share an outbox": [/is sent as|sees the unsent/, {
    flaws: () => ({ options: { user: "one" } }),
  }],
  "references that are not followed": [/temporary id is sent/, {
    method: "referencesOf",
    wrap: () => () => [],
  }],
  "writes that overtake a held one": [/applied after|stays waiting/, {
    method: "next",
    wrap: () =>
      function () {
        return [...this.entries.values()].findLast((it) =>
          !it.hold && !this.referencesOf(it).length
        );
      },
  }],
  "actions that wait for nothing": [
    /overtakes/,
    changing(({ action, id }) => action ? { scope: id } : {}),
  ],
  "a held write that holds all others": [/stays waiting/, {
    method: "next",
    wrap: (next) =>
      function () {
        return [...this.entries.values()].some(({ hold }) => hold) ? undefined : next.call(this);
      },
  }],
};

describe("the offline simulation", () => {
  itBreaksNoRule(simulateOffline, 300);

  for (const [name, [expected, sabotage]] of Object.entries(SABOTAGE)) {
    const { method = "set", wrap = (real) => real, flaws } = sabotage;
    const simulate = (seed) => simulateOffline(seed, flaws?.());
    it(`notices ${name}`, () =>
      assertNoticed(simulate, 300, [OutboxState, method, wrap, expected]));
  }
});
