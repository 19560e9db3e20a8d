// The routes of the WordPress stand-in.
import { wordpress } from "../servers/seed.js";

const TEXTS = ["title", "content"];
const NEEDS_FORCE = ["categories", "tags", "users", "media"];
const BATCHABLE = ["posts", "pages", "categories", "tags"];

export const failure = (status, code, message, params) => ({
  status,
  body: { code, message, data: { status, params } },
});
const invalid = (name) =>
  failure(400, "rest_invalid_param", `Invalid parameter(s): ${name}`, {
    [name]: `${name} is not valid.`,
  });
const slugify = (text) =>
  encodeURIComponent(decodeURIComponent(text).toLowerCase().replace(/[^\p{L}\d]+/gu, "-"))
    .toLowerCase();

export class Api {
  #lastId = 1231;
  #tables = {
    posts: wordpress.posts.map((post) => ({ ...post, slug: slugify(post.slug) })),
    pages: structuredClone(wordpress.pages),
    categories: wordpress.categories.map((name, index) => ({
      id: index + 1,
      name,
      slug: slugify(name),
    })),
    users: wordpress.users.map(({ id, name, login }) => ({ id, name, slug: login })),
    tags: [],
    comments: [],
    media: [],
  };

  /** Gives `{ status, body, headers }`. */
  call({ method, route, params, body, user, quirks, root }) {
    const denied = (code) =>
      failure(user ? 403 : 401, code, "Sorry, you are not allowed to do that.");
    if (route === "/batch/v1" && !quirks.includes("no-batch")) {
      return this.#batch(body.requests, { user, quirks, root });
    }
    const [, name, key] = /^\/wp\/v2\/(\w+)(?:\/(\d+|me))?\/?$/.exec(route) ?? [];
    if (name === "types") return { body: { post: { slug: "post" }, page: { slug: "page" } } };
    if (name === "settings") {
      return user?.id === 1 ? { body: { title: "The Potting Shed" } } : denied("rest_forbidden");
    }
    const rows = this.#tables[name];
    if (!rows) {
      return failure(
        404,
        "rest_no_route",
        "No route was found matching the URL and request method.",
      );
    }
    if (key === "me" && !user) return denied("rest_not_logged_in");
    if (!user && params.get("context") === "edit") return denied("rest_forbidden_context");
    if (!user && method !== "GET") return denied(key ? "rest_cannot_edit" : "rest_cannot_create");
    const show = (row) =>
      this.#show(row, params, method !== "GET", `${root}/wp/v2/${name}/${row.id}`);
    if (!key && method === "GET") return this.#list(name, params, quirks, show);

    const row = key ? rows.find(({ id }) => id === (key === "me" ? user.id : +key)) : {};
    if (!row) {
      return failure(
        404,
        name === "posts" ? "rest_post_invalid_id" : "rest_term_invalid",
        "Invalid ID.",
      );
    }
    if (method === "GET") {
      const isHidden = ["draft", "trash"].includes(row.status) && user?.id !== 1 &&
        user?.id !== row.author;
      return isHidden ? denied("rest_forbidden") : { body: show(row) };
    }
    if (method === "DELETE") return this.#delete(name, row, params, show);
    if (body.status && !["publish", "draft", "inherit", "approved"].includes(body.status)) {
      return invalid("status");
    }
    if (!key) {
      const isEntry = name === "posts" || name === "pages";
      rows.push(Object.assign(
        row,
        { id: ++this.#lastId },
        isEntry && {
          title: "",
          content: "",
          status: "draft",
          author: user.id,
          categories: [1],
          date: new Date().toISOString().slice(0, 19),
        },
      ));
    }
    this.#save(row, body);
    if (name === "media" && quirks.includes("upload-crash")) {
      return { status: 503, body: "<html>Out of memory</html>" };
    }
    return { status: key ? 200 : 201, body: show(row) };
  }

  #save(row, { file, id: _id, ...fields }) {
    for (const [name, value] of Object.entries(fields)) {
      row[name] = TEXTS.includes(name) && typeof value === "object"
        ? value.raw ?? row[name]
        : value;
    }
    if (file) {
      row.source_url = `/uploads/${file.name}`;
      row.title ??= file.name.replace(/\.\w+$/, "");
    }
    if (row.status !== "draft") {
      row.slug = slugify(row.slug || (row.title ?? row.name ?? "").replaceAll("%", ""));
    }
  }

  #delete(name, row, params, show) {
    if (name === "users" && !params.has("reassign")) {
      return failure(400, "rest_missing_callback_param", "Missing parameter(s): reassign", [
        "reassign",
      ]);
    }
    if (params.get("force") === "true") {
      this.#tables[name].splice(this.#tables[name].indexOf(row), 1);
      return { body: { deleted: true, previous: show(row) } };
    }
    if (NEEDS_FORCE.includes(name)) {
      return failure(501, "rest_trash_not_supported", "Set 'force=true' to delete.");
    }
    if (row.status === "trash") {
      return failure(410, "rest_already_trashed", "The post has already been deleted.");
    }
    row.status = "trash";
    return { body: show(row) };
  }

  #batch(requests, context) {
    if (requests.length > 25) return invalid("requests");
    const responses = requests.map(({ method, path, body }) => {
      const [route, search] = path.split("?");
      if (!BATCHABLE.includes(route.split("/")[3])) {
        return failure(
          400,
          "rest_batch_not_allowed",
          "The requested route does not support batch requests.",
        );
      }
      return {
        status: 200,
        ...this.call({ ...context, method, route, body, params: new URLSearchParams(search) }),
      };
    });
    return { status: 207, body: { responses } };
  }

  #list(name, params, quirks, show) {
    const [size, page] = [+(params.get("per_page") ?? 10), +(params.get("page") ?? 1)];
    if (!(size >= 1 && size <= 100)) return invalid("per_page");
    const isDated = name === "posts" || name === "pages";
    const ids = params.get("include")?.split(",").filter(Boolean).map(Number) ?? [];
    const slugs = [...params.getAll("slug[]"), ...params.get("slug")?.split(/[, ]/) ?? []].filter(
      Boolean,
    ).map(slugify);
    const status = params.get("status") ?? "publish";
    const rows = this.#tables[name].filter((row) =>
      (!isDated || row.status === status || status === "any" && row.status !== "trash") &&
      (!ids.length || ids.includes(row.id)) && (!slugs.length || slugs.includes(row.slug)) &&
      (!params.has("categories") || row.categories.includes(+params.get("categories")))
    );
    if (params.get("order") ? params.get("order") === "desc" : isDated) rows.reverse();
    const pages = Math.ceil(rows.length / size);
    if (isDated && rows.length && page > pages) {
      return failure(
        400,
        "rest_post_invalid_page_number",
        "The page number requested is larger than the number of pages available.",
      );
    }
    const start = +params.get("offset") || (page - 1) * size;
    const links = [page > 1 && "prev", page < pages && "next"].filter(Boolean);
    return {
      body: rows.slice(start, start + size)
        .filter(({ id }) => !quirks.includes("hide-rows") || id < 1205 || id > 1225).map(show),
      headers: {
        ...!quirks.includes("no-totals") && { "x-wp-total": rows.length, "x-wp-totalpages": pages },
        ...!quirks.includes("no-link") &&
          { link: links.map((rel) => `<...>; rel="${rel}"`).join(", ") },
      },
    };
  }

  #show({ password, ...row }, params, isWrite, href) {
    const isEdit = isWrite || params.get("context") === "edit";
    for (const name of TEXTS.filter((name) => name in row)) {
      const isLocked = name === "content" && password && !isEdit &&
        params.get("password") !== password;
      const rendered = isLocked ? "" : row[name].replace(/<!-- \/?wp:.*?-->/g, "");
      row[name] = { ...isEdit && { raw: row[name] }, rendered };
    }
    if (isEdit && "status" in row) row.password = password ?? "";
    if (params.get("context") === "embed") delete row.content;
    row._links = { self: [{ href }] };
    if (params.has("_embed")) {
      row._embedded = { author: this.#tables.users.filter(({ id }) => id === row.author) };
    }
    const fields = params.get("_fields")?.split(",");
    return Object.fromEntries(
      Object.entries(row).filter(([name]) => fields?.includes(name) ?? true),
    );
  }
}
