// The parts of queries on Django's specimens.
import { ODD, part } from "./queries.js";
import { inAnyCase, pieceOf, searchText } from "./texts.js";

const COMPARED = "id count weight price due seen opens keeper__rank".split(" ");
const TEXTS = "title note keeper__name badges__name".split(" ");
const RELATIONS = ["keeper", "finder", "badges"];
const NULLABLE = "count price due seen hardy keeper__rank".split(" ");

const FIELDS_BY_LOOKUP = {
  exact: [...COMPARED, ...TEXTS, ...RELATIONS, "code", "state", "hardy", "token", "whole"],
  in: [...COMPARED, ...TEXTS, "keeper", "finder", "code", "state", "token"],
  isnull: [...NULLABLE, ...RELATIONS, "note", "keeper__name"],
  ...Object.fromEntries(["gt", "gte", "lt", "lte", "range"].map((name) => [name, COMPARED])),
  ...Object.fromEntries(
    ["iexact", "contains", "icontains", "startswith", "istartswith"].map((name) => [name, TEXTS]),
  ),
};

export const DJANGO_LABELS = [
  ...Object.keys(FIELDS_BY_LOOKUP),
  ...["repeated", "search", "ordering", "page", "page_size", "limit", "offset"],
];

export const SEARCH_FIELDS = ["title", "note", "^code", "=state", "keeper__name", "badges__name"];

export function djangoParts(random, url, rows) {
  const { below, chance, pick, some } = random;
  const valuesIn = (row, field) =>
    field.split("__").reduce((values, name) => values.flatMap((it) => it?.[name] ?? []), [row]);

  function valueOf(field) {
    const value = pick(rows.flatMap((row) => valuesIn(row, field)));
    return `${value.id ?? value}`;
  }

  /** A value that some row has, in one of the spellings that forms and programs send. */
  function spelled(field) {
    const value = valueOf(field);
    if (field === "hardy") return pick(["true", "false", "True", "False", "1", "0"]);
    if (field === "price") return pick([value, `${+value}`, `${value}0`]);
    if (field === "opens") return pick([value, value.slice(0, 5)]);
    if (field !== "seen") return TEXTS.includes(field) ? inAnyCase(random, value) : value;
    const local = value.slice(0, -6);
    // The server refuses a time with no zone in the hour that comes twice.
    const zoneless = local.startsWith("2024-10-27T02") ? [] : [local, local.replace("T", " ")];
    return pick([value, new Date(value).toISOString(), ...zoneless]);
  }

  function argumentOf(lookup, field) {
    if (lookup === "isnull") return pick(["true", "false", "True", "0"]);
    if (lookup === "in") return [field, field, field].slice(below(3)).map(spelled).join();
    if (lookup === "range") return `${spelled(field)},${spelled(field)}`;
    if (lookup.endsWith("contains")) return pieceOf(random, spelled(field));
    return lookup.endsWith("startswith") ? pieceOf(random, spelled(field), 0) : spelled(field);
  }

  function lookUp(lookup, field, argument = argumentOf(lookup, field)) {
    return { [lookup === "exact" ? field : `${field}__${lookup}`]: argument };
  }

  function filter() {
    if (chance(0.15)) return part("search", { search: searchText(random) });
    if (chance(0.04)) return part("repeated", { badges: [valueOf("badges"), valueOf("badges")] });
    const lookup = pick([...Object.keys(FIELDS_BY_LOOKUP), "exact", "exact", "in"]);
    return part(lookup, lookUp(lookup, pick(FIELDS_BY_LOOKUP[lookup])));
  }

  function ordering() {
    const fields = some([...COMPARED, "code", "state", "hardy"], 1 + below(2));
    if (chance(0.5)) fields.push("id");
    // Databases differ in the place of nulls.
    const noNulls = fields.filter((it) => NULLABLE.includes(it))
      .map((field) => lookUp("isnull", field, "false"));
    const terms = fields.map((field) => pick(["", "-"]) + field);
    return part("ordering", Object.assign({ ordering: terms.join() }, ...noNulls), {
      tiesBy: (row) => fields.map((field) => valuesIn(row, field)),
    });
  }

  function paging() {
    const size = pick([1, 3, 7, 25, 100]);
    return pick(
      url.includes("offset-")
        ? [
          part("limit", { limit: size }),
          part("offset", { offset: below(15) }),
          part("offset", { limit: size, offset: below(15) }),
        ]
        : [
          part("page_size", { page_size: size }),
          part("page", { page: 1 + below(3) }),
          part("page", { page_size: size, page: 1 + below(3) }),
        ],
    );
  }

  function odd() {
    const comparison = pick(["exact", "gt", "gte", "lt", "lte"]);
    const params = pick([
      lookUp(comparison, "count", pick(["2.5", "-0.5", "1e1", "+5", "5.", "05", " 5 ", "x", ""])),
      lookUp(comparison, "price", pick([".5", "1e1", "+2", "10.", "x"])),
      lookUp(comparison, "whole", pick(["5", "10", "9.0", "012", "-3"])),
      lookUp(comparison, "code", pick(["7", "007", "70", "ab"])),
      lookUp(comparison, "due", pick(["2024-1-5", "01/05/2024", "2024-02-30", "soon"])),
      lookUp(
        comparison,
        "seen",
        pick(["2024-01-01T00:00+01", "2024-1-1 0:00", "2024-13-01T00:00"]),
      ),
      lookUp(comparison, "opens", pick(["9:30", "25:00"])),
      lookUp(comparison, "lasts", pick([valueOf("lasts"), "1800", "30:00", "P2D"])),
      { token: pick([valueOf("token").toUpperCase(), valueOf("token").replaceAll("-", "")]) },
      pick([{ state: "lost" }, { keeper: 99 }, { hardy: "maybe" }, { count__range: "1" }]),
      pick([{ count: [1, 2] }, { count__in: "1,,2" }, { note__in: "fig," }, { count__in: "," }]),
      pick([{ finder__name: valueOf("keeper__name") }, { unknown: 1 }, { search: '"barn owl"' }]),
      { search: some(rows.flatMap((row) => valuesIn(row, "badges__name")), 2).join(" ") },
      { ordering: `${pick(["whole", "-lasts", "finder__rank", "unknown", " -weight "])},id` },
      pick([{ page: "last" }, { page: [1, 2] }, { page_size: [2, 4] }, { limit: [2, 4] }]),
      pick([{ page_size: 0 }, { limit: 0 }, { limit: 3 }, { offset: -1 }, { page_size: 3 }]),
    ]);
    return part(ODD, params, params.ordering && { tiesBy: ({ id }) => id });
  }

  return { filter, ordering, paging, odd };
}
