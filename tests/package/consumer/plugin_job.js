/** Queues a good write and a bad one, in a store of its own, and says what the inspector saw. */
export async function pluginJob(
  { DataSourceError, DjangoDataSource, inspect, keepOffline },
  baseURL,
) {
  const entries = new Map();
  const storage = {
    read: (prefix) => [...entries].filter(([key]) => key.startsWith(prefix)),
    write(changes, expected) {
      if ([...expected].some(([key, value]) => entries.get(key) !== value)) return false;
      for (const [key, value] of changes) {
        value === undefined ? entries.delete(key) : entries.set(key, value);
      }
      return true;
    },
  };
  const api = new DjangoDataSource({ baseURL, active: true, userURL: "/me/" });
  await api.authenticate("/auth/token/", { username: "demo", password: "demo-password" });
  const offline = await keepOffline(api, { storage });
  const writes = [];
  inspect(
    api,
    ({ method, status, cause }) => method === "POST" && writes.push(`${status} ${cause}`),
  );
  const drafts = await api.insertMultiple("/todos/", [{ title: "Queued" }, { title: "" }], {
    queue: true,
  });
  const [saved, refused] = await Promise.allSettled(drafts.map(offline.saved));
  return [typeof saved.value.id, refused.reason instanceof DataSourceError, ...writes];
}
