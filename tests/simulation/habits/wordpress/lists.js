// WordPress's lists: filtered, then paged, and only then cleared of what the user may not read.

const DEFAULT_STATUS = { posts: "publish", media: "inherit", comments: "approved" };

export const refusal = (status, code, more) => ({
  status,
  body: { code, message: code, data: { status, ...more } },
});

export function listOf(table, all, query, { isReadable, show }) {
  const rows = all.filter((row) => passes(row, query));
  const sortKey = /^modified/.test(query.get("orderby"))
    ? (row) => row.versions.at(-1).tick
    : (row) => row.id;
  rows.sort((a, b) => sortKey(b) - sortKey(a));
  if (query.get("order") === "asc") rows.reverse();
  const size = +(query.get("per_page") ?? 10);
  const page = +(query.get("page") ?? 1);
  const pages = Math.ceil(rows.length / size);
  if (size < 1 || size > 100) return refusal(400, "rest_invalid_param");
  if (page > pages && pages && table !== "comments") {
    return refusal(400, "rest_post_invalid_page_number");
  }
  const start = +(query.get("offset") ?? (page - 1) * size);
  return {
    status: 200,
    body: rows.slice(start, start + size).filter(isReadable).map(show),
    headers: { "x-wp-total": `${rows.length}`, "x-wp-totalpages": `${pages}` },
  };
}

function passes({ table, id, slug, author, values, versions, gone }, query) {
  const listIn = (name) =>
    [...query.getAll(name), ...query.getAll(`${name}[]`)].flatMap((it) => it.split(","))
      .filter(Boolean);
  const allows = (name, value) => !listIn(name).length || listIn(name).includes(`${value}`);
  const isAfter = (name, { time }) => {
    const since = query.get(name)?.replace(/(:\d\d:\d\d(\.\d+)?)$/, "$1Z");
    return !since || time - time % 1000 > Date.parse(since);
  };
  const statuses = listIn("status").map((it) => it === "approve" ? "approved" : it);
  if (!statuses.length) statuses.push(DEFAULT_STATUS[table]);
  const hasStatus = statuses.includes(values.status) ||
    !gone && (statuses.includes("any") || statuses.includes("all"));
  const search = query.get("search")?.toLowerCase();
  return hasStatus && (!query.size || allows("include", id) && allows("slug", slug) &&
      allows("author", author) && !listIn("exclude").includes(`${id}`) &&
      isAfter("after", versions[0]) && isAfter("modified_after", versions.at(-1)) &&
      (!search || `${values.title} ${values.content}`.toLowerCase().includes(search)));
}
