import type { Key, Row } from "../../../base/mod.ts";
import { statusOf } from "../../../http/mod.ts";
import { paramsOf } from "../../../url/mod.ts";
import type { ServerTraits } from "../../../write/mod.ts";
import { isSavedAs, valueIn } from "./compare.ts";
import { isFinal, isMissing } from "./failures.ts";
import { type Inquiry, readRow } from "./inquiry.ts";
import type { Listing } from "./listing.ts";

/** How many rows are read one by one, to see what a list leaves out. */
export const MAX_PROBES = 10;

/** Whether a list leaves out rows that are known to exist. It may then leave out a new one too. */
export async function lacksKnownRows(
  inquiry: Inquiry,
  listing: Listing,
  folder: string,
): Promise<boolean> {
  const { rows } = inquiry;
  const { traits } = rows;
  const oldest = listing.hasMore ? listing.keys.at(-1) : undefined;
  const unlisted = [...knownKeysOf(inquiry, listing.url, folder)].filter(([id]) =>
    !listing.rows.has(id) && (oldest === undefined || id > oldest)
  );
  if (unlisted.length > MAX_PROBES) return true;
  for (const [id, key = id] of unlisted) {
    try {
      const row = await readRow(inquiry, traits.sourceURLOf(rows.urlOf(folder, key)));
      if (rows.idOf(row, folder) === id && belongsIn(traits, listing.url, row)) return true;
    } catch (error) {
      if (!isFinal(traits, error)) throw error;
      // Only a row that is gone, or is not for this user, has a reason to be missing.
      if (!isMissing(traits, error) && statusOf(error) !== 403) return true;
    }
  }
  return false;
}

/** By id: the keys of our last new row, and of the cached rows that a list should have. */
function knownKeysOf(
  { rows, state }: Inquiry,
  url: string,
  folder: string,
): Map<Key, Key | undefined> {
  const known = new Map<Key, Key | undefined>();
  const lastOwn = [...state.ids.values()].filter((real) => real.folder === folder).at(-1);
  if (lastOwn) known.set(lastOwn.id, lastOwn.key);
  for (const [id, row] of rows.cachedIn(folder)) {
    if (belongsIn(rows.traits, url, row)) known.set(id, rows.keyOf(row, folder));
  }
  return known;
}

/** Whether a row is outside the trash, and passes the filters that name its fields. */
function belongsIn(traits: ServerTraits, url: string, row: Row): boolean {
  const { trash } = traits;
  if (trash && row[trash.field] === trash.value) return false;
  return [...paramsOf(url)].every(([name, value]) => {
    const own = valueIn(traits, row, name);
    return own === undefined || value === "any" || isSavedAs(traits, value, own);
  });
}
