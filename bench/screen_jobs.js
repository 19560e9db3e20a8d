// Whole screens, as steps that any client of screen_clients.js can take.

const sleep = (milliseconds) => new Promise((resolve) => setTimeout(resolve, milliseconds));
const range = (count) => Array.from({ length: count }, (_, at) => at + 1);

async function listAndRows(client, count, pollInterval) {
  const list = client.list(undefined, pollInterval);
  await list.until();
  const rows = range(count).map((id) => client.row(id));
  await Promise.all(rows.map((row) => row.until()));
  await sleep(50);
  return { list, rows };
}

/** `play` may give the time from which the screen is timed. */
export const SCREENS = {
  "search as you type: 12 keys, timed from the last": {
    server: { count: 10, latency: 300 },
    async play(client) {
      let view, typedAt;
      for (const length of range(12)) {
        await sleep(30);
        view?.stop();
        typedAt = performance.now();
        view = client.list({ search: "a".repeat(length) });
      }
      await view.until();
      return typedAt;
    },
  },
  "a tick among 1,000 watched rows": {
    server: { count: 1000, size: 1000 },
    prepare: (client) => listAndRows(client, 1000),
    async play(client, { rows }) {
      await client.patch({ id: 500, done: true });
      await rows[499].until(({ done }) => done);
    },
  },
  "an unchanged poll of a list with 25 watched rows, for 10 rounds": {
    server: { count: 25, latency: 1 },
    prepare: (client) => listAndRows(client, 25, 200),
    play: () => sleep(2100),
  },
  "infinite scroll to 50 pages, with an edit": {
    server: { count: 1000, size: 20, latency: 5 },
    async play(client) {
      const view = client.pages();
      await view.until();
      for (const page of range(49)) {
        if (page === 20) await client.patch({ id: 7, done: true });
        await view.more();
      }
      await view.until((rows) => rows.length === 1000 && rows[6].done);
    },
  },
  "list, detail and back, 10 times, timed until each shows": {
    server: { count: 25, latency: 20 },
    async play(client) {
      let waited = 0;
      for (const id of range(10)) {
        for (const open of [() => client.list(), () => client.detail(id)]) {
          const start = performance.now();
          const view = open();
          await view.until();
          waited += performance.now() - start;
          await sleep(40);
          view.stop();
        }
      }
      return performance.now() - waited;
    },
  },
  "1,000 optimistic patches in turn, on a watched list of 10,000": {
    server: { count: 10_000, size: 10_000 },
    prepare: (client) => listAndRows(client, 0),
    async play(client, { list }) {
      for (const id of range(1000)) await client.patch({ id: id * 10, title: "Edited" });
      await list.until((rows) => rows[9999].title === "Edited");
    },
  },
  "the same patches, all at once": {
    server: { count: 10_000, size: 10_000 },
    prepare: (client) => listAndRows(client, 0),
    async play(client, { list }) {
      await Promise.all(range(1000).map((id) => client.patch({ id: id * 10, title: "Edited" })));
      await list.until((rows) => rows[9999].title === "Edited");
    },
  },
};
