// The kinds of field. `make` gives what a person would type, and both editors draw from the same
// few words. `meaning` gives one spelling for a typed value and for what the database makes of it.

const VERBS = ["Water", "Label", "Repot", "Prune", "Feed", "Move", "Weed", "Sow & cover", "Check"];
const PLANTS = ["basil", "ferns", "tomatoes", "peas & beans", "fig", "mint", "roses", "Bob's kale"];
const PLACES = ["north wall", "shed", "gate", "pond", "cold frame", "orchard", "yard", "terrace"];
const REMARKS = ["Dry", "Looks fine", "Slugs & snails", 'Marked "urgent"', "Wet -- wait", "Done"];

const pad = (number) => `${number}`.padStart(2, "0");
const phrase = ({ pick }) => `${pick(VERBS)} the ${pick(PLANTS)}`;
const clock = ({ below, pick }) => `${pad(7 + below(10))}:${pick(["00", "15", "30", "45"])}`;
const same = (value) => value;
const trimmed = (value) => (value ?? "").trim().replaceAll("\r\n", "\n");

export const oneOf = (...values) => ({ make: ({ pick }) => pick(values), meaning: same });

export const integer = (from, to) => ({
  make: ({ below }) => from + below(to - from + 1),
  meaning: Number,
});

export const someOf = (...values) => ({
  make: ({ below, some }) => some(values, below(3)),
  meaning: (items) => items.toSorted(),
});

/** A field that is set by the insert, and never edited. */
export const fixed = (field) => ({ ...field, isFixed: true });

/** A phone's keyboard often leaves a space at the end. */
export const line = {
  make: (random) => phrase(random) + random.pick(["", "", "", " "]),
  meaning: trimmed,
};

export const name = {
  make: ({ below, pick }) => `${pick(PLANTS)} by the ${pick(PLACES)} ${1 + below(12)}`,
  meaning: trimmed,
};

export const lines = {
  make(random) {
    const end = random.pick(["\n", "\r\n"]);
    const first = `${phrase(random)} by the ${random.pick(PLACES)}.`;
    return first + end + random.pick(REMARKS) + random.pick(["", end]);
  },
  meaning: trimmed,
};

export const decimal = {
  make({ below, pick }) {
    const number = (1 + below(80)) / 2;
    return pick([number, `${number}`, number.toFixed(2)]);
  },
  meaning: Number,
};

export const time = { make: clock, meaning: (value) => value.slice(0, 5) };

export const dateTime = {
  make: (random) =>
    `2025-05-${pad(1 + random.below(14))}T${clock(random)}${random.pick([":00.000Z", "+02:00"])}`,
  meaning: (value) => new Date(value).toISOString(),
};

/** JSON whose `id` is no row's, and can stay while the rest changes. */
export const place = {
  make: ({ below, pick }) => ({ id: 1 + below(3), label: pick(PLACES) }),
  meaning: (value) => Object.entries(value).sort(),
};

export const blocks = {
  make: (random) =>
    `<!-- wp:paragraph -->\n<p>${phrase(random)}. ${random.pick(REMARKS)}</p>\n` +
    `<!-- /wp:paragraph -->${random.pick(["", "", "\n\n[slides]"])}`,
  meaning: trimmed,
};

/** The text in a file. */
export const file = fixed({ make: ({ below }) => `Scan ${below(1e6)}`, meaning: same });

/** Devices give many files one name. */
export const fileOf = (text) => new File([text], `scan-${text.at(-1) % 3}.txt`);

export function makeValues(folder, random) {
  const entries = Object.entries(folder.fields);
  return Object.fromEntries(entries.map(([name, field]) => [name, field.make(random)]));
}

/** Gives new values for one or two fields. `isNew(name, meaning)` rules values out. */
export function makeEdits(folder, random, isNew) {
  const names = Object.keys(folder.fields).filter((name) => !folder.fields[name].isFixed);
  const edits = {};
  for (let tries = 0; tries < 20 && !Object.keys(edits).length; tries++) {
    for (const name of random.some(names, random.pick([1, 1, 2]))) {
      const value = folder.fields[name].make(random);
      if (isNew(name, meaningsOf(folder, { [name]: value })[name])) edits[name] = value;
    }
  }
  return edits;
}

/** Gives a text for each of a folder's fields among `values`. Equal texts mean equal values. */
export function meaningsOf(folder, values) {
  const present = Object.entries(folder.fields).filter(([name]) => name in values);
  return Object.fromEntries(
    present.map(([name, field]) => [name, JSON.stringify(field.meaning(values[name]))]),
  );
}

/** A conflict may name `meta` for `meta.mood`, and `bed` for `bed_id`. */
export function stemOf(name) {
  return name.replace(/\..*|_id$/, "");
}
