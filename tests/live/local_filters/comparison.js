// Holds a download's answers against a server's, and counts how many it gives.
import { assertEquals } from "@std/assert";
import { DataSourceError } from "../../../mod.ts";
import { ODD } from "./queries.js";

const LEAST_ANSWERED = 0.6;
/** Two empty lists agree too easily. */
const LEAST_WITH_ROWS = 0.15;

export class Comparison {
  #differences = [];
  #counts = new Map();

  /** `expected` is `null` if the server has refused the query. `rows` are all of the download's. */
  async add(api, query, expected, rows) {
    const local = await answerOf(api, query.url);
    if (local && !agree(local, expected, query, rows)) {
      this.#differences.push(`${query.url} ${JSON.stringify({ local, expected })}`);
    }
    // A page past the end is left to the server.
    const isPastEnd = !expected || !expected.ids.length && /[?&](page|offset)=/.test(query.url);
    const isDue = !query.labels.includes(ODD) && !isPastEnd;
    for (const label of ["all", ...isDue ? new Set(query.labels) : []]) {
      const count = this.#counts.get(label) ?? { asked: 0, answered: 0, withRows: 0 };
      count.asked++;
      if (local) count.answered++;
      if (local?.ids.length) count.withRows++;
      this.#counts.set(label, count);
    }
  }

  get summary() {
    const { asked, answered, withRows } = this.#counts.get("all");
    return `${asked} queries, ${answered} answered locally, ${withRows} of those with rows`;
  }

  /** Asserts that no answer differs, and that most queries with each of these labels got one. */
  assertAgreement(labels) {
    const shortest = this.#differences.toSorted((a, b) => a.length - b.length).slice(0, 40);
    const seldomAnswered = labels.flatMap((label) => {
      const { asked = 1, answered = 0, withRows = 0 } = this.#counts.get(label) ?? {};
      const isEnough = answered / asked >= LEAST_ANSWERED && withRows / asked >= LEAST_WITH_ROWS;
      return isEnough ? [] : `${label}: ${answered} of ${asked}, ${withRows} with rows`;
    });
    assertEquals(
      { differing: this.#differences.length, shortest, seldomAnswered },
      { differing: 0, shortest: [], seldomAnswered: [] },
    );
  }
}

async function answerOf(api, url) {
  const [, rest, page] = /^(.*)[?&]page=(\d+)$/.exec(url) ?? [];
  try {
    const list =
      await (page && !/[?&]page=/.test(rest) ? api.fetchPage(rest, +page) : api.fetchList(url));
    return { ids: list.map(({ id }) => id), total: list.total, hasMore: list.hasMore };
  } catch (error) {
    if (!(error instanceof DataSourceError) || error.status) throw error;
  }
}

function agree(local, expected, { tiesBy }, rows) {
  // Rows do not show which values a server would refuse.
  if (!expected) return local.total === 0;
  // Rows that tie may come in any order, and so on any page.
  const placeOf = (id) => tiesBy ? tiesBy(rows.find((row) => row.id === id) ?? {}) : id;
  const essenceOf = ({ ids, total, hasMore }) =>
    JSON.stringify([ids.map(placeOf), ids.length === total && ids.toSorted(), total, hasMore]);
  return essenceOf(local) === essenceOf(expected);
}
