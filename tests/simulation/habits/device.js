// One load of the app's page: a source, its outbox and its watchers.
import { keepOffline } from "../../../src/offline/mod.ts";

const never = () => new Promise(() => {});

export class Device {
  watchers = [];
  #isClosed = false;
  #world;

  constructor(world) {
    this.#world = world;
  }

  async open() {
    const world = this.#world;
    const { app, network, storage, sabotage } = world;
    const fetchFunc = (href, init) => this.#isClosed ? never() : network.fetch(href, init);
    this.api = await app.createSource({
      active: true,
      retry: 0,
      timeout: 5000,
      fetchFunc: sabotage.fetch?.(fetchFunc) ?? fetchFunc,
      onListenerError: (error) => world.fail("ERROR", error.stack),
    });
    const options = {
      ...app.offlineOptions,
      storage: {
        read: (prefix) => this.#isClosed ? never() : storage.read(prefix),
        write: (changes, expected) => this.#isClosed ? never() : storage.write(changes, expected),
      },
    };
    const offline = await keepOffline(this.api, sabotage.options?.(options) ?? options);
    offline.addEventListener("error", ({ error }) => {
      if (!this.#isClosed) world.fail("ERROR", error.stack);
    });
    offline.outbox.subscribe(() => {});
    this.watchers = app.watch(this.api);
    for (const { live } of this.watchers) live.subscribe(() => {});
    this.offline = offline;
  }

  /** It can store and send nothing more. */
  close() {
    this.#isClosed = true;
    this.api?.dispose();
    this.offline = undefined;
    this.#world.network.cutOff();
  }

  get outbox() {
    const writes = this.offline?.outbox.getSnapshot().data;
    return writes && (this.#world.sabotage.outbox?.(writes) ?? writes);
  }

  /** The rows of a table that are on the screen. */
  rowsOf(table) {
    return this.watchers.filter((it) => it.table === table)
      .flatMap(({ live }) => live.getSnapshot().data ?? []);
  }
}
