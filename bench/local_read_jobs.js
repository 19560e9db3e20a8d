// The rows and lists of the benchmark of local reads, and what each list has to show.

export const PAGE_SIZE = 25;

const STATUSES = ["new", "open", "blocked", "review", "done"];
const WORDS = ["check", "clean", "measure", "move", "order", "paint", "repair", "replace"];
const START = Date.UTC(2024, 0, 1);

/** No two rows share a score, a title or a time, so each list has one right order. */
export function makeRows(count) {
  // Prime strides, so that no field follows the order of the ids or of another field.
  return Array.from({ length: count }, (_, at) => ({
    id: at + 1,
    title: `${WORDS[at % WORDS.length]} ${`${at * 6133 % count}`.padStart(6, "0")}`,
    status: STATUSES[at % 101 % STATUSES.length],
    owner: at % 251 % 50,
    cost: at % 997,
    score: at * 7919 % count,
    updated: new Date(START + at * 3571 % count * 60_000).toISOString(),
  }));
}

/** Each gives another list for each of 50 turns. A filter is a field, a look-up and a value. */
export const LISTS = {
  "1 row in 50, by a number": (turn) => ({
    filters: [["owner", "exact", turn]],
    ordering: "-score",
  }),
  "1 row in 5, by a time": (turn) => ({
    filters: [["status", "exact", STATUSES[turn % STATUSES.length]], ["cost", "gte", turn]],
    ordering: "-updated",
  }),
  "most rows, by a text": (turn) => ({
    filters: [["cost", "gte", turn]],
    ordering: "title",
  }),
  "a search, by a number": (turn) => ({
    filters: [["title", "icontains", `${100 + turn}`]],
    ordering: "score",
  }),
};

const [byOwner, ...otherKinds] = Object.values(LISTS);

/** Five lists that are watched together. */
export const WATCHED = {
  "five lists of 1 row in 50": [0, 1, 2, 3, 4].map(byOwner),
  "five lists of all kinds": [byOwner(0), byOwner(1), ...otherKinds.map((listOf) => listOf(0))],
};

/** Puts another row at the top of one of the first two watched lists. */
export const editOf = (turn, count) => ({
  id: 1 + turn * 97,
  owner: turn % 2,
  score: count + turn,
});

const LOOKUPS = {
  exact: (own, given) => own === given,
  gte: (own, given) => own >= given,
  icontains: (own, given) => own.toLowerCase().includes(given),
};

/** The first page of a list, by a plain filter and sort. */
export function firstPageOf(rows, { filters, ordering }) {
  const field = ordering.replace("-", "");
  const sign = ordering.startsWith("-") ? -1 : 1;
  return rows
    .filter((row) => filters.every(([name, lookup, value]) => LOOKUPS[lookup](row[name], value)))
    .sort((a, b) => a[field] < b[field] ? -sign : sign)
    .slice(0, PAGE_SIZE);
}
