import { keepOffline } from "../../../src/offline/mod.ts";
import { memoryStorage } from "../../support/memory_storage.js";
import { idIn } from "./network.js";

/** The app's tab. Only its store outlives a reload. */
export class Page {
  api;
  offline;
  #backend;
  #site;
  #network;
  #storage = memoryStorage();

  constructor(backend, site, network) {
    this.#backend = backend;
    this.#site = site;
    this.#network = network;
  }

  get outbox() {
    return this.offline?.outbox.getSnapshot().data ?? [];
  }

  async load() {
    const { Source, sourceOptions, offlineOptions, watchedURL } = this.#backend;
    await this.close();
    this.api = new Source({
      ...sourceOptions,
      baseURL: this.#site.baseURL,
      active: true,
      fetchFunc: this.#network.fetch,
      // The transport would sleep between its tries.
      retry: 0,
    });
    await this.api.authorize(this.#site.tokens.mine);
    this.offline = await keepOffline(this.api, { ...offlineOptions, storage: this.#storage });
    this.api.watchList(watchedURL).subscribe(() => {});
  }

  async close() {
    // A page that closes in mid-request leaves a claim, which the next would wait out in real time.
    await this.offline?.sync();
    await this.offline?.stop();
    this.api?.dispose();
  }

  /** The id that the library has put in the place of an item's temporary one. */
  async realIdOf({ folder, id }) {
    const options = { headers: { "x-echo": "1" } };
    const echo = await this.api.get(this.#backend.urlOf(folder, id), options).catch(() => {});
    return echo && idIn(echo.url);
  }
}
