// The queued actions and the downloads of the offline simulation.
import { DataSourceError } from "../../mod.ts";

export const isAction = ({ url }) => url.endsWith("/stamp/");

/** Keeps the items, so that filters of them are answered with no request. */
export function download(world, tab) {
  world.trace.push(`${tab.name} downloads`);
  tab.offline.download("/items/").catch((error) => {
    const isExpected = tab.isClosed || error instanceof DataSourceError ||
      ["AbortError", "TimeoutError"].includes(error.name) || /Cannot (store|download)/.test(error);
    if (!isExpected) world.faults.push(`unexpected error of a download: ${error.stack}`);
  });
}

/** The request that stamps a row. Some have no preview, and so leave no evidence. */
export function stampOf({ random }, tab, { url, id }, value) {
  const options = {
    queue: true,
    preview: random(3) ? { stamp: value } : undefined,
    scope: random.pick([undefined, undefined, "north", "south"]),
  };
  return { options, send: () => tab.api.post(`${url}${id}/stamp/`, { stamp: value }, options) };
}

/** The first stored write of its user that an action had to wait for. */
export function writeAheadOf(storage, { value, user, scope }) {
  const writes = [...storage.entries]
    .filter(([key]) => new RegExp(` outbox ${user} (write|ordered) `).test(key))
    .map(([, text]) => JSON.parse(text));
  const own = writes.find(({ action, fields }) => action && fields.stamp === value);
  return own && writes.find((it) => it.order < own.order && (!scope || it.scope === scope));
}
