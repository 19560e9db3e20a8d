// What a tab runs in the offline scenarios. The two entries come from separate bundles.
import * as abeyance from "./abeyance.js";
import { keepOffline } from "./offline.js";

/** How many characters have been put into IndexedDB. */
globalThis.stored = 0;
const { put } = IDBObjectStore.prototype;
IDBObjectStore.prototype.put = function (value, key) {
  globalThis.stored += value.length + key.length;
  return put.call(this, value, key);
};

globalThis.problems = [];
addEventListener("error", ({ message }) => problems.push(message));
addEventListener("unhandledrejection", ({ reason }) => problems.push(`${reason?.stack}`));

globalThis.start = async ({ Source, options, token, folder, listOptions, plugins = "offline" }) => {
  const api = new abeyance[Source]({ active: true, retry: 0, ...options });
  const [logins, conflicts, errors] = [[], [], []];
  api.addEventListener("authentication", ({ url }) => void logins.push(url));
  await api.authorize(token);
  if (plugins.includes("share")) abeyance.shareAcrossTabs(api);
  const offline = plugins.includes("offline") ? await keepOffline(api) : undefined;
  offline?.addEventListener("conflict", ({ write }) => void conflicts.push(write.reason));
  offline?.addEventListener("error", ({ error }) => void errors.push(error.message));
  const list = api.watchList(folder, listOptions);
  list.subscribe(() => {});
  const rows = () => list.getSnapshot().data ?? [];
  const QUEUE = { queue: true };
  Object.assign(globalThis, {
    abeyance,
    api,
    offline,
    folder,
    list,
    rows,
    logins,
    conflicts,
    errors,
    QUEUE,
  }, {
    outbox: () => offline.outbox.getSnapshot().data,
    titles: () => rows().map(({ title }) => title.rendered ?? title),
    edit: (fields, options = QUEUE) =>
      (api.patchOne ?? api.updateOne).call(api, folder, fields, options),
  });
};
