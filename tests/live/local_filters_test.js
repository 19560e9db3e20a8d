// Generated queries go to the real servers, and to downloads of the same rows with no network.
// SEEDS sets the number of runs, each with rows and queries of its own, and SEED the first.
import { assertEquals } from "@std/assert";
import { afterAll, afterEach, beforeAll, describe, it } from "@std/testing/bdd";
import { keepOffline } from "../../src/offline/mod.ts";
import { beside } from "../servers/process.js";
import { ids, range } from "../support/helpers.js";
import { memoryStorage } from "../support/memory_storage.js";
import { Comparison } from "./local_filters/comparison.js";
import { DJANGO_LABELS, djangoParts, SEARCH_FIELDS } from "./local_filters/django_parts.js";
import { djangoRows } from "./local_filters/django_rows.js";
import { makeQuery } from "./local_filters/queries.js";
import { WORDPRESS_LABELS, wordpressParts } from "./local_filters/wordpress_parts.js";
import { wordpressRows } from "./local_filters/wordpress_rows.js";
import { DJANGO, WORDPRESS } from "./offline/sites.js";
import { makeRandom } from "./soak/random.js";

const SEEDS = range(Number(Deno.env.get("SEEDS") ?? 1), Number(Deno.env.get("SEED") ?? 1));
const ALL = { minimum: "100%" };
/** Keeps each request well within PHP's limits of time and memory. */
const BATCH_SIZE = 250;

const SERVERS = [{
  ...DJANGO,
  rowsOf: djangoRows,
  partsOf: djangoParts,
  labels: DJANGO_LABELS,
  folders: {
    "/specimens/": { searchFields: SEARCH_FIELDS, changedSince: "updated_at__gte" },
    "/offset-specimens/": { searchFields: SEARCH_FIELDS },
  },
  downloads: [
    { url: "/specimens/", queries: 1400 },
    { url: "/offset-specimens/", queries: 600 },
  ],
  edited: {
    folder: "/specimens/",
    filter: "title__icontains",
    retitle: (api, { id }, title) => api.patch(`/specimens/${id}/`, { title }),
  },
}, {
  ...WORDPRESS,
  async start() {
    const site = await WORDPRESS.start();
    const plugin = beside(import.meta.url, "../servers/wordpress/filtered_plugin.php");
    await Deno.copyFile(plugin, `${site.root}/wp-content/mu-plugins/filtered_plugin.php`);
    return site;
  },
  rowsOf: wordpressRows,
  partsOf: wordpressParts,
  labels: WORDPRESS_LABELS,
  downloads: [
    { url: "/wp/v2/posts", queries: 500, isAnonymous: true },
    { url: "/wp/v2/posts?context=edit&status=any", queries: 600 },
    { url: "/wp/v2/pages", queries: 200, isAnonymous: true },
    { url: "/wp/v2/pages?status=any", queries: 300 },
    { url: "/wp/v2/media", queries: 250 },
    { url: "/wp/v2/comments?status=all", queries: 400 },
    { url: "/wp/v2/categories", queries: 300, isAnonymous: true },
    { url: "/wp/v2/tags", queries: 250, isAnonymous: true },
    { url: "/wp/v2/users", queries: 200 },
  ],
  edited: {
    folder: "/wp/v2/posts",
    filter: "search",
    retitle: (api, { id }, title) => api.post(`/wp/v2/posts/${id}`, { title }),
  },
}];

for (const server of SERVERS) {
  describe(`downloads of the real ${server.name}`, () => {
    let site;
    const sources = [];
    beforeAll(async () => void (site = await server.start()));
    afterEach(() => sources.splice(0).forEach((source) => source.dispose()));
    afterAll(() => site?.stop());

    async function open({ isAnonymous, fetchFunc } = {}) {
      const api = new server.Source({ baseURL: site.baseURL, active: true, retry: 0, fetchFunc });
      sources.push(api);
      if (!isAnonymous) await api.authorize(await server.tokenOf(site, server.users[0]));
      return api;
    }

    async function download(url, isAnonymous) {
      const network = { isCut: false, requests: 0 };
      function fetchFunc(...request) {
        network.requests++;
        return network.isCut ? Promise.reject(new TypeError("Failed to fetch")) : fetch(...request);
      }
      const api = await open({ isAnonymous, fetchFunc });
      const offline = await keepOffline(api, { storage: memoryStorage(), folders: server.folders });
      await offline.download(url);
      network.isCut = true;
      return { api, offline, network };
    }

    const fill = async (random) => (await open()).post("/filtered/fill/", server.rowsOf(random));

    for (const seed of SEEDS) {
      it(`answer as it does, or not at all (seed ${seed})`, async () => {
        const random = makeRandom(`${server.name} ${seed}`);
        const comparison = new Comparison();
        await fill(random);
        for (const { url, queries: count, isAnonymous } of server.downloads) {
          const online = await open({ isAnonymous });
          const rows = await online.fetchList(url, ALL);
          const { api } = await download(url, isAnonymous);
          const parts = server.partsOf(random, url, rows);
          const queries = range(count).map(() => makeQuery(random, url, parts));
          while (queries.length) {
            const batch = queries.splice(0, BATCH_SIZE);
            const answers = await online.post("/filtered/answers/", batch.map(({ url }) => url));
            for (const [at, query] of batch.entries()) {
              await comparison.add(api, query, answers[at], rows);
            }
          }
        }
        console.log(comparison.summary);
        comparison.assertAgreement(server.labels);
      });
    }

    describe("after another client's write", () => {
      const { folder, filter, retitle } = server.edited;

      /** Changes a row that is on no first page, updates the download, and cuts the network again. */
      async function updateAfter(write) {
        await fill(makeRandom("updates"));
        const other = await open();
        const rows = await other.fetchList(folder, ALL);
        const row = rows.at(-2);
        const { api, offline, network } = await download(folder);
        await write(other, row);
        Object.assign(network, { isCut: false, requests: 0 });
        await offline.download(folder);
        network.isCut = true;
        return { api, rows, row, requests: network.requests };
      }

      it("take in an edit with two requests", async () => {
        const { api, rows, row, requests } = await updateAfter((other, row) =>
          retitle(other, row, "Quince")
        );
        const found = await api.fetchList(`${folder}?${filter}=quince`);
        assertEquals(
          { requests, found: ids(found), all: ids(await api.fetchList(folder, ALL)) },
          { requests: 2, found: [row.id], all: ids(rows) },
        );
      });

      it("notice a deletion", async () => {
        const { api, rows, row } = await updateAfter((other, row) => other.deleteOne(folder, row));
        assertEquals(ids(await api.fetchList(folder, ALL)), ids(rows.filter((it) => it !== row)));
      });
    });
  });
}
