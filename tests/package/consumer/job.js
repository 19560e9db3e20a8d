/** The main job, on any copy of the library. Gives what each step saw. */
export async function mainJob({ DjangoDataSource }, baseURL) {
  let requests = 0;
  const fetchFunc = (url, init) => ++requests && fetch(url, init);
  const api = new DjangoDataSource({ baseURL, fetchFunc, active: true, refreshInterval: 60_000 });
  const list = await (await api.fetchList("/todos/")).more();
  const cached = await api.fetchOne("/todos/14/");
  api.addEventListener("authentication", (event) => {
    event.postponeDefault(
      api.authenticate("/auth/token/", { username: "demo", password: "demo-password" }),
    );
  });
  const changed = api.change();
  const { title } = await api.patchOne("/todos/", { id: 14, title: "Saved" });
  const seen = [list.length, cached === list[13], title, (await changed).type, requests];
  // Left running on purpose: its refresh timer must not keep the process alive.
  api.watchOne("/todos/14/").subscribe(() => {});
  return seen;
}
