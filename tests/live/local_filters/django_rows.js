// Awkward rows for the models of django_filtered.py.
import { range } from "../../support/helpers.js";
import { phrase } from "./texts.js";

/** Around midnight and both changes of the clocks in the site's zone. */
const INSTANTS = ["2024-03-31T00:30", "2024-10-27T00:30", "2024-10-27T01:30", "2023-12-31T23:00"];
const FRACTIONS = ["", "", ".000100", ".000200", ".500000"];
/** Texts that pass for values of other types. */
const LOOKALIKES = ["1.5", "2024-01-05", "10:30:00", "true", ""];

export function djangoRows(random) {
  const { below, chance, pick, some } = random;
  const orNull = (value) => chance(0.2) ? null : value;
  const hex = (length) => range(length).map(() => below(16).toString(16)).join("");
  const day = () => `2024-${pick(["01", "02", "07", "12"])}-${pick(["01", "05", "10", "29"])}`;
  const minute = () => chance(0.5) ? pick(INSTANTS) : `${day()}T${pick(["00", "12", "23"])}:15`;
  return {
    keepers: range(5).map((id) => ({ id, name: phrase(random, 2), rank: below(12) })),
    badges: range(6).map((id) => ({ id, name: phrase(random, 1) })),
    specimens: range(60).map((id) => ({
      id,
      title: phrase(random),
      note: orNull(chance(0.2) ? pick(LOOKALIKES) : phrase(random)),
      // Every collation orders these alike.
      code: id === 1 ? "1.5" : pick(["007", "7", "70", "8", "a1", "ab", "b", "fig", "moss"]),
      state: pick(["draft", "open", "done"]),
      count: orNull(below(16) - 3),
      weight: (below(40) - 8) / 4,
      price: orNull(pick(["0.00", "-1.50", "1.50", "9.99", "10.00", "100.10", "2.00"])),
      whole: pick(["0", "5", "9", "10", "12", "100", "-3"]),
      hardy: orNull(chance(0.5)),
      due: orNull(day()),
      seen: orNull(`${minute()}:00${pick(FRACTIONS)}Z`),
      opens: `${pick(["00", "09", "10", "23"])}:${pick(["00", "30"])}:00${pick(FRACTIONS)}`,
      lasts: pick(["00:30:00", "10:00:00", "23:00:00", "1 02:00:00", "2 00:00:00", "10 00:00:00"]),
      token: [8, 4, 4, 4, 12].map(hex).join("-"),
      keeper_id: orNull(1 + below(5)),
      finder_id: id === 1 ? null : orNull(1 + below(5)),
      badges: some(range(6), below(4)),
    })),
  };
}
