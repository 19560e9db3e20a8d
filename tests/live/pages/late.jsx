// A page with a part that hydrates only when `hydrateRest()` is called.
import { DjangoDataSource } from "abeyance";
import { useLive } from "abeyance/react";
import { hydrateRoot } from "react-dom/client";
import { renderToString } from "react-dom/server";

function Titles({ api }) {
  const { data } = useLive(api.watchList("/todos/"));
  const { data: first } = useLive(api.watchOne("/todos/1/"));
  return <p>{`${data?.[0].title}, ${first?.title}, of ${data?.total}`}</p>;
}

const open = () => new DjangoDataSource({ baseURL: "/api", active: true });
const [server, api] = [open(), open()];
await server.fetchList("/todos/");
const root = document.querySelector("ul");
root.innerHTML = renderToString(<Titles api={server} />);

await api.authenticate("/auth/token/", { username: "demo", password: "demo-password" });
await server.watchList("/todos/").refresh();
api.hydrate(server.dehydrate());
const hydrateRest = () =>
  void hydrateRoot(root, <Titles api={api} />, { onRecoverableError: reportError });
Object.assign(globalThis, { api, hydrateRest });
