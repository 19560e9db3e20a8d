import * as abeyance from "./abeyance.js";
import { mainJob } from "./job.js";

/** Kept across requests, as the manual advises against. */
let shared;

const routes = {
  "/job": (baseURL) => mainJob(abeyance, baseURL),
  // Leaves a refresh behind, which the runtime drops.
  async "/first"(baseURL) {
    shared = new abeyance.DjangoDataSource({ baseURL, active: true, timeout: 1500 });
    await shared.fetchList("/todos/");
    shared.invalidate();
    return (await shared.fetchList("/todos/")).length;
  },
  "/second": () => shared.fetchList("/todos/", { allowStale: false }).catch((error) => `${error}`),
};

export default {
  async fetch({ url }, { API_URL }) {
    return Response.json(await routes[new URL(url).pathname](API_URL));
  },
};
