// The in-memory server of the cache benchmarks. Every contender gets the same `fetchFunc`.

export const BASE = "http://127.0.0.1/api";

export const rowOf = (id) => ({
  id,
  title: `Row number ${id}`,
  done: id % 3 === 0,
  owner: id % 50,
});

/** A DRF list at /rows/. With `keep`, each page is serialised once, outside the measured time. */
export function makeServer({ count, size = 100, latency = 0, keep = true }) {
  const pageText = (page) =>
    JSON.stringify({
      count,
      next: page * size < count ? `${BASE}/rows/?page=${page + 1}` : null,
      previous: page > 1 ? `${BASE}/rows/?page=${page - 1}` : null,
      results: Array.from({ length: Math.min(size, count - (page - 1) * size) }, (_, at) =>
        rowOf((page - 1) * size + at + 1)),
    });
  const pages = keep &&
    Array.from({ length: Math.ceil(count / size) }, (_, at) => pageText(at + 1));
  const init = { headers: { "content-type": "application/json" } };
  return async (url, { body } = {}) => {
    if (latency) await new Promise((resolve) => setTimeout(resolve, latency));
    const id = /\/rows\/(\d+)/.exec(url)?.[1];
    if (id) {
      return new Response(JSON.stringify({ ...rowOf(+id), ...body && JSON.parse(body) }), init);
    }
    const page = +(/page=(\d+)/.exec(url)?.[1] ?? 1);
    return new Response(pages ? pages[page - 1] : pageText(page), init);
  };
}
