// Ways to break each rule from outside the source. Each wraps its `fetch`, its `storage`, the
// `options` of `keepOffline`, or the `outbox` as the app sees it.

const isWrite = ({ method = "GET" }) => method !== "GET" && method !== "OPTIONS";
const isInsert = (href, init) => isWrite(init) && !/\/\d+|\/jobs\/./.test(new URL(href).pathname);
const isDelete = (href, { method }) => method === "DELETE" || href.includes("_method=DELETE");

const replyOf = (status, body) => ({
  status,
  ok: status < 300,
  headers: new Headers(),
  text: () => Promise.resolve(JSON.stringify(body)),
});

/** Each row's own URL keeps giving its first reply, so that no check shows a change. */
const frozenRows = (fetch) => {
  const replies = new Map();
  return async (href, init) => {
    if (isWrite(init) || !/\/\d+/.test(new URL(href).pathname)) return fetch(href, init);
    const key = `${init.method} ${href}`;
    const reply = replies.get(key) ?? await fetch(href, init);
    if (reply.ok) replies.set(key, reply);
    return reply;
  };
};

const changingHeld = (change) => ({
  outbox: (writes) => writes.map((it) => it.state === "held" ? { ...it, ...change } : it),
});

/** By name: the fault to expect, and the wrappers. */
export const SABOTAGE = {
  "a store that forgets writes": [/LOST: the \w+ w\d+ has left/, {
    storage: (real) => ({
      read: (prefix) => real.read(prefix).filter(([, text]) => !text.includes("x-write")),
      write: real.write,
    }),
  }],

  "deletes that are only said to be done": [/LOST: the delete/, {
    fetch: (fetch) => (href, init) =>
      isDelete(href, init) ? Promise.resolve(replyOf(200, {})) : fetch(href, init),
  }],

  "updates that lose their body": [/LOST: the update/, {
    fetch: (fetch) => (href, init) =>
      fetch(href, isWrite(init) && !isInsert(href, init) ? { ...init, body: "{}" } : init),
  }],

  "updates that go to another row": [/LOST: w\d+ goes to/, {
    fetch: (fetch) => (href, init) =>
      fetch(isWrite(init) ? href.replace(/s\/\d+/, "s/1") : href, init),
  }],

  "inserts that are repeated blindly": [/DOUBLED/, {
    fetch: (fetch) => (href, init) => fetch(href, init).catch(() => fetch(href, init)),
  }],

  "updates that are checked against old replies": [/OVERWRITTEN: w\d+ turns/, {
    fetch: frozenRows,
  }],

  "deletes that are checked against old replies": [/OVERWRITTEN: w\d+ deletes/, {
    fetch: frozenRows,
  }],

  "updates that carry a title of their own": [/UNDONE/, {
    fetch: (fetch) => (href, init) => {
      if (typeof init.body !== "string" || isInsert(href, init)) return fetch(href, init);
      return fetch(href, {
        ...init,
        body: JSON.stringify({ title: "Old", ...JSON.parse(init.body) }),
      });
    },
  }],

  "a force that sends nothing": [/is forced/, changingHeld({ retry: () => Promise.resolve() })],

  "a discard that does nothing": [
    /stays although it is discarded/,
    changingHeld({
      discard: () => Promise.resolve(),
    }),
  ],

  "held writes that show as waiting": [/waits behind nothing/, changingHeld({ state: "waiting" })],

  "a clientKey that is not used": [/UNKNOWN/, {
    options: (options) => ({ ...options, folders: {} }),
    fetch: (fetch) => {
      let isBlind = false;
      return async (href, init) => {
        if (isBlind && !isWrite(init)) return replyOf(403, {});
        const reply = await fetch(href, init);
        if (!isInsert(href, init)) return reply;
        isBlind = true;
        throw new TypeError("Failed to fetch");
      };
    },
  }],
};
