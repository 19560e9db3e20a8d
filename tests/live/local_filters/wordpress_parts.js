// The parts of queries on WordPress's routes.
import { ODD, part } from "./queries.js";
import { searchText } from "./texts.js";

const OF_POSTS = "include exclude slug author author_exclude after before modified_after " +
  "modified_before";
const POST_ORDERS = "id date modified author title include";

/** The filters and the orderings that a download of each route should answer. */
const ROUTES = {
  posts: [
    `${OF_POSTS} status search search categories categories_exclude tags tags_exclude`,
    POST_ORDERS,
  ],
  pages: [`${OF_POSTS} status parent parent_exclude`, `${POST_ORDERS} parent menu_order`],
  media: [`${OF_POSTS} parent parent_exclude`, POST_ORDERS],
  comments: [
    "include exclude author author_exclude after before status parent parent_exclude post",
    "id date date_gmt parent post include",
  ],
  categories: ["include exclude slug search parent", "id name slug count include"],
  tags: ["include exclude slug search", "id name slug count include"],
  users: ["include exclude slug", "id name slug include"],
};

export const WORDPRESS_LABELS = [
  ...new Set(
    Object.values(ROUTES).flatMap(([filters, orders]) => [
      ...filters.split(" "),
      ...orders.split(" ").map((field) => `orderby=${field}`),
    ]),
  ),
  ...["order", "page", "per_page", "offset"],
];

export function wordpressParts(random, url, rows) {
  const { below, chance, pick, some } = random;
  const route = /v2\/(\w+)/.exec(url)[1];
  const [filters, orders] = ROUTES[route].map((names) => names.split(" "));
  const valuesOf = (field, most) =>
    some(rows.flatMap((row) => row[field] ?? 0), 1 + below(most)).join(pick([",", ",", " "]));

  function timeOf(field) {
    const row = pick(rows);
    const [local, utc] = [row[field], row[`${field}_gmt`]];
    const eastern = new Date(Date.parse(`${utc}Z`) + 5.5 * 3600_000).toISOString().slice(0, 19);
    return pick([local, local.replace("T", " "), `${utc}Z`, `${utc}.500Z`, `${eastern}+05:30`]);
  }

  function statuses() {
    if (route === "comments") return url.includes("status") ? pick(["approve", "hold"]) : "approve";
    if (!url.includes("status")) return "publish";
    return some(["publish", "draft", "pending", "private", "future"], 1 + below(3)).join();
  }

  function argumentOf(param) {
    const name = param.replace(/_exclude$/, "");
    if (name === "search") return searchText(random).replace(/ /, pick([" ", " ", " -"]));
    if (name === "status") return statuses();
    if (name === "slug") return decodeURIComponent(valuesOf("slug", 6));
    if (/clude$/.test(name)) return valuesOf("id", 15);
    if (/after|before/.test(name)) return timeOf(name.includes("_") ? "modified" : "date");
    if (name === "parent" && route === "categories") return valuesOf(name, 1);
    return valuesOf(name === "parent" && route === "media" ? "post" : name, 3);
  }

  function filter() {
    const param = pick(filters);
    return part(param, { [param]: argumentOf(param) });
  }

  function ordering() {
    const order = pick([{}, { order: "asc" }, { order: "desc" }]);
    if (chance(0.15)) return part("order", { order: pick(["asc", "desc"]) });
    const orderby = pick(orders);
    const include = orderby === "include" && { include: argumentOf("include") };
    const mayTie = ["author", "count", "menu_order", "parent", "post"].includes(orderby);
    return part(`orderby=${orderby}`, { orderby, ...order, ...include }, {
      tiesBy: mayTie && ((row) => row[orderby]),
    });
  }

  function paging() {
    const size = chance(0.6) && { per_page: pick([1, 3, 7, 25, 100]) };
    return pick([
      part("per_page", { per_page: pick([1, 3, 25, 100]) }),
      part("page", { ...size, page: 1 + below(3) }),
      part(route === "categories" ? ODD : "offset", { ...size, offset: below(12) }),
    ]);
  }

  function odd() {
    const pair = (name, other) => ({ [name]: argumentOf(name), [other]: argumentOf(other) });
    const { id, slug = "" } = pick(rows);
    const orderby = pick(["date_gmt", "parent", "post", "author", "relevance", "count"]);
    const params = pick([
      pair("include", "exclude"),
      pair("author", "author_exclude"),
      pair("parent", "parent_exclude"),
      { ...pair("categories", "tags"), tax_relation: "OR" },
      { [pick(["post", "parent", "post_exclude", "id", "author"])]: valuesOf("post", 2) },
      { include: pick([`0${id}`, `${id}.0`, "0", "", ",", "x", [id, 1]]) },
      { slug: pick([slug.toUpperCase(), slug.replace("e", "é"), `${slug}!`, `-${slug}`, ","]) },
      { search: pick(["0", "-", "the of", '"barn owl"', "<b>owl", "owl%20", "a+owl", "owl  fig"]) },
      { search: searchText(random) },
      { status: pick(["any", "trash", "all", "approve,hold", "approved", "publish,trash", ""]) },
      pick([{ sticky: true }, { hide_empty: true }, { media_type: "image" }, { type: "pingback" }]),
      { after: pick(["2024-01-01", "2024-01-01T00:00", "2024-01-01T00:00:00+0100"]) },
      pick([{ per_page: 0 }, { per_page: [2, 4] }, { offset: 2, page: 2 }, { order: "DESC" }]),
      { orderby },
    ]);
    return part(ODD, params, params.orderby && { tiesBy: (row) => row[orderby] });
  }

  return { filter, ordering, paging, odd };
}
