import { meaningsOf } from "./fields.js";

/** The ways to the server that do not pass through the library. */
export function connect(backend, site) {
  return {
    /** Sends a request as `who`, which is "mine" or "theirs". */
    async send(who, method, url, body) {
      const headers = { authorization: `${backend.keyword} ${site.tokens[who]}` };
      const isJSON = body && !(body instanceof FormData);
      if (isJSON) headers["content-type"] = "application/json";
      const init = { method, headers, body: isJSON ? JSON.stringify(body) : body };
      const response = await fetch(site.baseURL + url, init);
      const text = await response.text();
      if (response.status >= 500) throw new Error(`Cannot ${method} ${url}: ${text}`);
      return { status: response.status, body: text && JSON.parse(text) };
    },

    /** Gives the database's values by id: for the row `id`, and for the rows above `after`. */
    async dump(folder, { id = 0, after = 0 } = {}) {
      const query = new URLSearchParams({ table: folder.table, id, after });
      const rows = await (await fetch(`${site.dumpURL}?${query}`)).json();
      return new Map(rows.map((row) => [row.id, meaningsOf(folder, row)]));
    },
  };
}
