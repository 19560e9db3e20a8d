import { assertEquals } from "@std/assert";
import { incrementalFilter } from "../../src/offline/local_reads/row_filter.ts";

const rowsUpTo = (count) => Array.from({ length: count }, (_, id) => ({ id, isOpen: id % 3 > 0 }));

Deno.test("an incremental filter gives what a plain one does, after any change", () => {
  const changes = [
    (rows, at) => rows.with(at, { ...rows[at], isOpen: !rows[at].isOpen }),
    (rows, at) => rows.with(at, { ...rows[at] }),
    (rows, at) => rows.toSpliced(at, 1),
    (rows, at) => rows.toSpliced(at, 0, { isOpen: true }, { isOpen: false }),
    (rows, at) => [...rows.toSpliced(at, 1), rows[at]],
    (rows) => [...rows],
    (rows) => rows.toReversed(),
  ];
  const filter = incrementalFilter(({ isOpen }) => isOpen);
  let rows = rowsUpTo(1500);
  for (const change of changes) {
    for (const at of [0, 1, 700, -1]) {
      rows = change(rows, at < 0 ? rows.length - 1 : at);
      assertEquals(filter(rows).rows, rows.filter(({ isOpen }) => isOpen));
    }
  }
  assertEquals(filter([]).rows, []);
});

Deno.test("an incremental filter tests only the row that was edited", () => {
  const tested = [];
  const filter = incrementalFilter((row) => tested.push(row.id) > 0);
  const rows = rowsUpTo(1500);
  filter(rows);
  tested.length = 0;
  const { changed } = filter(rows.with(700, { id: 700 }));
  assertEquals(changed, [rows[700], { id: 700 }]);
  assertEquals(tested, [700]);
});

Deno.test("an incremental filter gives nothing for as long as a row cannot be tested", () => {
  const filter = incrementalFilter(({ isOpen }) => isOpen);
  const rows = rowsUpTo(3);
  const unclear = rows.with(1, { id: 1 });
  filter(rows);
  assertEquals(filter(unclear), undefined);
  assertEquals(filter([...unclear]), undefined);
  assertEquals(filter(rows).rows, rows.slice(1));
});
