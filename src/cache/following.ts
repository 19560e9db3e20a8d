// What a query that goes stale shows until it has reloaded.
import { isRow, type Replacements, type Row } from "../base/mod.ts";
import type { RowEdit } from "./arrangement.ts";
import type { Cache } from "./cache.ts";
import { type Change, copyIn } from "./change_log.ts";
import { hookOf } from "./hooks.ts";
import type { QueryData } from "./query_data.ts";

/** The rows of a list with some written objects where they belong. Nothing if none moves. */
export function rearranged(
  cache: Cache,
  data: QueryData,
  change: Change,
  replaced: Replacements,
  hasMore: boolean,
): readonly unknown[] | undefined {
  const { spec, rows } = data;
  const isLeftToServer = spec.key === undefined && hookOf(spec, change.hook) === "refresh";
  const arrangement = isLeftToServer && change.hook !== "afterDelete"
    ? cache.arrangements.run(spec)
    : undefined;
  if (!arrangement) return;
  const isInsert = change.hook === "afterInsert";
  const added = isInsert ? newRowsOf(data, change) : [];
  const edited = isInsert || arrangement.isPlain ? [] : editsIn(data, change, replaced);
  const placed = arrangement.place(rows.items, { added, edited }, hasMore);
  return placed === rows.items ? undefined : placed;
}

function newRowsOf(data: QueryData, { objects }: Change): Row[] {
  const unlisted = objects.filter(({ key }) => key !== undefined && !data.rows.get(key));
  return unlisted.flatMap(({ shown, copyFor }) => copyFor(data)?.row ?? shown ?? []) as Row[];
}

function editsIn(data: QueryData, { objects }: Change, replaced: Replacements): RowEdit[] {
  const { rows } = data;
  const listed = [...replaced].flatMap(([before, row]) => {
    const after = rows.get(rows.keyOf(row));
    return isRow(before) && isRow(after) ? { before, after, isListed: true } : [];
  });
  const others = objects.filter((object) => !copyIn(rows, object)).flatMap(
    ({ before, copyFor }) => {
      const after = before && copyFor(data)?.row;
      return before && after ? { before, after, isListed: false } : [];
    },
  );
  return [...listed, ...others];
}
