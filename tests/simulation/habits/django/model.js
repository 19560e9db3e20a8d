// A garden's API on Django REST framework: beds, their jobs, and scans.
import { drawHabits } from "../draw.js";
import { App } from "./app.js";
import { Server } from "./server.js";

const HABITS = {
  normalises: 2,
  repeats: [true, true, false],
  /** Counters, and with them a name in an embedded parent. */
  counters: 2,
  timesOfEdit: 2,
  uploads: 3,
  signedURLs: 2,
  relation: ["id", "write-only", "object"],
  tags: 3,
  json: [false, "plain", "with-id"],
  slugs: 5,
  list: ["whole", "newest", "oldest", "cursor", "by-name", "whole", "newest", "by-parent", "none"],
  filters: ["ignored", "exact", "icontains"],
  noDetail: 8,
  httpCache: 4,
  options: [true, true, false],
  uuid: [false, false, false, "clientKey", "clientKey", "caller"],
  idempotencyKeys: 6,
};

export const django = {
  App,
  Server,
  tablesOf,
  drawHabits(random) {
    const habits = drawHabits(random, HABITS);
    // Nobody could find a row by a key that changes, if its route did not answer.
    return { ...habits, slugs: habits.slugs && !habits.noDetail };
  },
};

function tablesOf(world) {
  const { habits } = world;
  const normalised = (save) => habits.normalises ? save : undefined;
  const text = (values) => ({
    type: "string",
    isText: true,
    values,
    save: normalised((it) => it.trim().replaceAll("\r\n", "\n")),
  });
  const jobs = {
    title: text(["Weed", "Weed again", "Water ", "Sow"]),
    note: text(["dry", "dry\r\nand hard", "wet"]),
    crates: { type: "integer", values: [1, 1, 2, 3] },
    bed: {
      type: "field",
      isNumber: true,
      get values() {
        const shown = world.device?.rowsOf("beds") ?? [];
        return [1, 1, 2, ...shown.slice(2).slice(-1).map(({ id }) => id)];
      },
      read: (row) => row.bed_id ?? row.bed?.id ?? row.bed,
    },
    ...habits.normalises && NORMALISED,
    ...habits.tags && { tags: TAGS },
    ...habits.json && { layout: layoutOf(habits) },
  };
  const table = (name, fields, rest) => ({ name, folder: `/${name}/`, fields, ...rest });
  return {
    beds: table("beds", { name: text(["North", "South ", "Pond"]) }, { weight: 1, firstRows: 3 }),
    jobs: table("jobs", jobs, { weight: 6, firstRows: world.random.pick([0, 2, 4, 5]) }),
    ...habits.uploads && {
      scans: table("scans", { title: text(["Plan", "Soil "]) }, {
        weight: 3,
        firstRows: 1,
        hasFile: true,
      }),
    },
  };
}

const NORMALISED = {
  price: {
    type: "decimal",
    isNumber: true,
    values: ["1.5", 1.5, "2"],
    save: (it) => (+it).toFixed(2),
  },
  at: { type: "time", values: ["08:30", "14:00"], save: (it) => `${it}:00`.slice(0, 8) },
  due: {
    type: "datetime",
    values: ["2030-05-01T08:30:00+02:00", "2030-05-02T12:00:00.000Z"],
    save: (it) => new Date(it).toISOString().replace(".000", ""),
  },
};

/** Read as objects, and written as names. */
const TAGS = {
  type: "field",
  values: [[], ["shade"], ["shade", "sun"]],
  save: (names) => names.map(String),
  read: (row) => row.tags?.map((tag) => tag.name ?? tag),
};

function layoutOf({ json }) {
  const members = { rows: [1, 2], gap: [undefined, undefined, 2, 4] };
  return { type: "field", members: { ...json === "with-id" && { id: ["grid"] }, ...members } };
}
