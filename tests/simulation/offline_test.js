import { assert, assertEquals } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { OutboxState } from "../../src/offline/outbox_state.ts";
import { memoryStorage } from "../support/memory_storage.js";
import { simulateOffline } from "./simulate_offline.js";

const FIRST = +(Deno.env.get("FIRST_SEED") ?? 1);
const SEEDS = +(Deno.env.get("SEEDS") ?? 300);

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
  "a held write that holds all others": [/stays waiting/, {
    method: "next",
    wrap: (next) =>
      function () {
        return [...this.entries.values()].some(({ hold }) => hold) ? undefined : next.call(this);
      },
  }],
};

describe("the offline simulation", () => {
  it(`breaks no rule in ${SEEDS} seeds`, async () => {
    const faults = [];
    for (let seed = FIRST; seed < FIRST + SEEDS && faults.length < 3; seed++) {
      await simulateOffline(seed).catch((error) => faults.push(error.message));
    }
    assertEquals(faults.length, 0, faults.join("\n\n"));
  });

  for (const [name, [expected, { method = "set", wrap, flaws }]] of Object.entries(SABOTAGE)) {
    it(`notices ${name}`, async () => {
      const { prototype } = OutboxState;
      const real = prototype[method];
      prototype[method] = wrap?.(real) ?? real;
      let fault = "";
      try {
        for (let seed = 1; seed < 300 && !expected.test(fault); seed++) {
          await simulateOffline(seed, flaws?.()).catch((error) =>
            fault = error.message.split("\n")[0]
          );
        }
      } finally {
        prototype[method] = real;
      }
      assert(expected.test(fault), `Expected ${expected}, but the last fault was "${fault}"`);
    });
  }
});
