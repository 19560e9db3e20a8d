// Draws a server and some edits, and checks that each way of reading a list gives each row once.
import { assert, assertEquals } from "@std/assert";
import { it } from "@std/testing/bdd";
import { DataSourceError } from "../../mod.ts";
import { ids, range, seeded } from "../support/helpers.js";
import { DJANGO, sourceOn, WORDPRESS } from "../support/stage.js";

const SEEDS = +(Deno.env.get("SEEDS") ?? 1500);

/** Each gives the body and headers of a page. `count` is missing if totals are hidden. */
const ENVELOPES = {
  pages: ({ results, count, next }) => [{ count, next, results }],
  links: ({ results, count, next }) => [{ links: { next }, count, results }],
  number: (
    { results, count, next, page },
  ) => [{ pagination: { next: next ? page + 1 : 0, count }, results }],
  header: ({ results, next }) => [results, next ? { link: `<${next}>; rel="next"` } : {}],
  offset: ({ results, count, next, to }) => [{ count, next: next && to("offset"), results }],
  cursor: ({ results, next, to }) => [{ next: next && to("cursor"), results }],
  items: ({ results, size }) => [{ meta: { total_count: size }, items: results }],
  wordpress: ({ results, count }) => [results, count === undefined ? {} : { "x-wp-total": count }],
};

function makeWorld(random) {
  const name = random.pick(Object.keys(ENVELOPES));
  const pageSize = 1 + random(7);
  const hidesTotal = !random(3);
  // Under the other orders, an update or an insert moves its row to one end.
  const order = name === "cursor" ? 0 : random.pick([0, 0, 1, -1]);
  let clock = 100;
  const rows = range(random(30)).map((id) => ({ id, done: false, touched: id }));
  const listed = () =>
    rows.filter((row) => !row.done).sort((a, b) => order * (a.touched - b.touched) || a.id - b.id);
  const lag = async () => {
    for (let turns = random(40); turns; turns--) await null;
  };

  const list = (url) => {
    const param = (name) => url.searchParams.get(name);
    const all = listed();
    const page = +(param("page") ?? 1);
    const start = param("cursor")
      ? all.filter(({ id }) => id <= +param("cursor")).length
      : +(param("offset") ?? (page - 1) * pageSize);
    const results = all.slice(start, start + pageSize);
    if (page > 1 && !results.length) {
      const status = name === "wordpress" ? 400 : 404;
      return Response.json({ code: "rest_post_invalid_page_number", message: "" }, { status });
    }
    const values = { page: page + 1, offset: start + pageSize, cursor: results.at(-1)?.id };
    const to = (name) => `${url.origin}${url.pathname}?done=false&${name}=${values[name]}`;
    const next = start + pageSize < all.length ? to("page") : null;
    const count = hidesTotal ? undefined : all.length;
    const [body, headers] = ENVELOPES[name]({ results, count, next, page, to, size: all.length });
    return Response.json(body, { headers });
  };
  const write = (url, { method, body }) => {
    const id = +/\d*(?=\/?$)/.exec(url.pathname)[0];
    const row = rows.find((it) => it.id === id) ??
      rows[rows.push({ id: ++clock, done: false }) - 1];
    const isDelete = method === "DELETE" || url.searchParams.has("_method");
    return Response.json(
      Object.assign(row, isDelete ? { done: true } : JSON.parse(body), { touched: ++clock }),
    );
  };
  const source = sourceOn(
    async (url, init) => {
      await lag();
      const response = init.method === "GET" ? list(url) : write(url, init);
      await lag();
      return response;
    },
    {},
    name === "wordpress" ? WORDPRESS : DJANGO,
  );

  const pending = [];
  const edit = (current) => {
    const id = random(2) && current || random.pick(listed())?.id;
    const kind = id ? random(4) : 0;
    const writing = kind === 0
      ? source.insertOne("/rows/", {})
      : kind === 1
      ? source.deleteOne("/rows/", { id })
      : source.updateOne("/rows/", kind === 2 ? { id } : { id, done: true });
    pending.push(writing);
    return random(2) ? writing : lag();
  };
  const url = `/rows/?done=false${name === "wordpress" ? `&per_page=${pageSize}` : ""}`;
  return {
    source,
    url,
    listed,
    edit,
    pending,
    about: `${name} by ${pageSize}, order ${order}, hidden ${hidesTotal}`,
  };
}

/** Each reads to the end, and calls `edit` on the way. */
const WAYS = {
  async iterate({ source, url }, edit) {
    const rows = [];
    for await (const row of source.iterate(url)) await edit(rows[rows.push(row) - 1].id);
    return rows;
  },
  async minimum({ source, url }, edit) {
    const reading = source.fetchList(url, { minimum: "100%" });
    reading.catch(() => {});
    for (const _ of range(5)) await edit();
    return reading;
  },
  async more({ source, url }, edit, random) {
    let list = await source.fetchList(
      url,
      random.pick([{}, { afterUpdate: "replace", afterInsert: "push" }]),
    );
    while (list.hasMore) {
      await edit(list.at(-1)?.id);
      list = await list.more();
    }
    return list;
  },
};

for (const [way, read] of Object.entries(WAYS)) {
  it(`${way} gives each row once, or throws, whatever this client does meanwhile`, async () => {
    let refusals = 0;
    for (const seed of range(SEEDS / 3)) {
      const random = seeded(seed);
      const world = makeWorld(random);
      const before = ids(world.listed());
      const rate = random.pick([0, 1, 4]);
      let edits = 0;
      const edit = (id) => random(4) < rate && ++edits < 25 && world.edit(id);
      const rows = await read(world, edit, random).catch((error) => {
        assert(
          error instanceof DataSourceError && edits,
          `seed ${seed}, ${world.about}: ${error.stack}`,
        );
        refusals++;
      });
      await Promise.all(world.pending);
      world.source.dispose();
      if (!rows) continue;
      const given = ids(rows);
      const stayed = ids(world.listed()).filter((id) => before.includes(id));
      assertEquals(
        {
          missing: stayed.filter((id) => !given.includes(id)),
          repeats: given.length - new Set(given).size,
        },
        { missing: [], repeats: 0 },
        `seed ${seed}, ${world.about}: ${given} for ${stayed}`,
      );
    }
    assert(refusals < SEEDS / 60, `${refusals} refusals`);
  });
}
