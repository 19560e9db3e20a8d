// One device: a store that outlives its pages, and a network that can go away.
import { keepOffline } from "../../src/offline/mod.ts";
import { record } from "../support/helpers.js";
import { memoryStorage } from "../support/memory_storage.js";
import { quiet, stage } from "../support/stage.js";

// Test files run at once and share a base URL, but one's logout must not reach another's tabs.
const SUFFIX = crypto.randomUUID();
globalThis.BroadcastChannel = class extends BroadcastChannel {
  constructor(name) {
    super(`${name} ${SUFFIX}`);
  }
};

export const QUEUE = { queue: true };

/** Use it with `using`, which closes its pages. */
export function device(backend, stageOptions) {
  const scene = stage(backend, stageOptions);
  const pages = [];
  const self = {
    ...scene,
    storage: memoryStorage(),
    isOffline: false,
    /** The requests that may have changed something. */
    writes: () => scene.requests.filter(({ method }) => !["GET", "OPTIONS"].includes(method)),

    /** Opens a page. `token` logs it in first, and `source` has the options of its source. */
    async open({ token, source, ...options } = {}) {
      const api = scene.open({
        retry: 0,
        fetchFunc: (url, init) =>
          self.isOffline
            ? Promise.reject(new TypeError("Failed to fetch"))
            : scene.fetchFunc(url, init),
        ...source,
      });
      pages.push(api);
      await api.authorize(token);
      const offline = await keepOffline(api, { storage: self.storage, ...options });
      return {
        api,
        offline,
        errors: record(offline, "error"),
        conflicts: record(offline, "conflict"),
        outbox: () => offline.outbox.getSnapshot().data,
        /** Watches a list, and gives the function that reads its rows. */
        async watch(url = backend.folder, options) {
          const live = api.watchList(url, options);
          live.subscribe(() => {});
          await quiet();
          return () => live.getSnapshot().data;
        },
        async close() {
          await offline.stop();
          api.dispose();
        },
      };
    },
    [Symbol.dispose]: () => pages.forEach((api) => api.dispose()),
  };
  return self;
}
