// The kinds of list that a ViewSet gives. Only jobs have the seed's kind.

const PAGE_SIZE = 4;
const ORDERS = {
  newest: (a, b) => b.id - a.id,
  "by-name": (a, b) => a.values.title.localeCompare(b.values.title) || a.id - b.id,
};

/** Gives the body, or nothing for a page past the end. */
export function listOf(habits, kind, all, url, show) {
  const query = url.searchParams;
  const rows = all.filter((row) => passes(habits, kind, row, query));
  if (kind === "whole" || kind === "by-parent") return rows.map(show);
  if (ORDERS[kind]) rows.sort(ORDERS[kind]);
  const link = (name, value) => {
    const next = new URL(url);
    next.searchParams.set(name, value);
    next.searchParams.sort();
    return next.href;
  };
  if (kind === "cursor") {
    const rest = rows.filter(({ id }) => id > +atob(query.get("cursor") ?? ""));
    const next = rest.length > PAGE_SIZE ? link("cursor", btoa(rest[PAGE_SIZE - 1].id)) : null;
    return { next, previous: null, results: rest.slice(0, PAGE_SIZE).map(show) };
  }
  const page = +(query.get("page") ?? 1);
  const start = (page - 1) * PAGE_SIZE;
  if (page !== 1 && !rows[start]) return;
  return {
    count: rows.length,
    next: start + PAGE_SIZE < rows.length ? link("page", page + 1) : null,
    previous: page > 1 ? link("page", page - 1) : null,
    results: rows.slice(start, start + PAGE_SIZE).map(show),
  };
}

/** Unknown parameters are ignored, and an empty value filters nothing. */
function passes({ filters }, kind, { values }, query) {
  if (kind === "by-parent" && `${values.bed}` !== query.get("bed")) return false;
  if (filters === "ignored") return true;
  return ["bed", "title", "uuid"].every((name) => {
    const wanted = query.get(name);
    if (!wanted || !(name in values)) return true;
    return name === "title" && filters === "icontains"
      ? values.title.toLowerCase().includes(wanted.toLowerCase())
      : `${values[name]}` === wanted;
  });
}
