import { assertEquals } from "@std/assert";
import { makeEdits, makeValues, meaningsOf } from "./fields.js";

const KINDS = [
  { kind: "insert", weight: 7 },
  { kind: "patch", weight: 10 },
  { kind: "delete", weight: 3 },
];
/** They work among this many of a folder's newest rows. */
const RECENT = 40;

/** Someone with another login and a plain client. They act only while the app is offline. */
export class SecondEditor {
  #run;
  #random;

  constructor(run, random) {
    this.#run = run;
    this.#random = random;
  }

  /** Gives each folder its first rows, as the user's, who can then edit them all. */
  async seed() {
    const { backend, server, tables } = this.#run;
    for (const folder of backend.folders) {
      for (let count = 0; count < folder.seeds; count++) {
        const body = backend.bodyOf(makeValues(folder, this.#random));
        await server.send("mine", "POST", folder.url, body);
      }
      await tables.look(folder);
    }
  }

  async write() {
    const folder = this.#random.weighted(this.#run.backend.folders);
    const { kind } = this.#random.weighted(KINDS);
    const open = [...this.#run.judge.open].filter(({ item }) => item.folder === folder);
    const row = kind !== "insert" && this.#choose(folder, kind, open);
    if (row) await this.#change(folder, row, kind);
    else await this.#insert(folder, open);
  }

  #choose(folder, kind, open) {
    // A forced write has had its last check. And a row that is changed or deleted before its
    // insert is confirmed looks to any client like a row that was never made.
    const spared = open.filter((it) => it.isForced || it.kind === "insert").map((it) =>
      it.item.row
    );
    const rows = this.#run.tables.live(folder).slice(-RECENT).filter((row) =>
      !spared.includes(row) && !folder.frozen?.includes(row.id) &&
      !(kind === "delete" && folder.kept?.includes(row.id))
    );
    return this.#random.pick(rows);
  }

  async #insert(folder, open) {
    const { backend, server, tables } = this.#run;
    // Two people may note the same thing, and then only the author tells their rows apart.
    const twin = folder.hasAuthor && this.#random.chance(0.05) &&
      this.#random.pick(open.filter(({ kind }) => kind === "insert"));
    const values = twin ? twin.typed : makeValues(folder, this.#random);
    const { status } = await server.send("theirs", "POST", folder.url, backend.bodyOf(values));
    const { made } = await tables.look(folder);
    if (status < 300) assertEquals(made.map((row) => row.values), [meaningsOf(folder, values)]);
  }

  async #change(folder, row, kind) {
    const { backend, server, tables } = this.#run;
    // To put back a value of today would make a lost reply look just like a lost request.
    const isNew = (name, value) => row.versions.every((version) => version[name] !== value);
    const edits = kind === "patch" ? makeEdits(folder, this.#random, isNew) : undefined;
    const route = backend.routeOf(kind, folder, row.id);
    const { status } = await server.send("theirs", ...route, edits && backend.bodyOf(edits));
    if (status >= 300) return;
    const expected = edits && { ...row.values, ...meaningsOf(folder, edits) };
    // This tests the harness's own idea of how the server stores values.
    assertEquals((await tables.look(folder, row.id)).stored, expected);
    tables.change(row, expected, "theirs");
  }
}
