import { DjangoDataSource } from "../../mod.ts";
import { PASSWORD } from "../../tests/servers/seed.js";
import { startDjango } from "../../tests/stand_ins/django.js";
import { Meter } from "./meter.ts";

interface Todo {
  id: number;
  title: string;
  done: boolean;
}

export async function tourDjango(): Promise<void> {
  const site = startDjango();
  const meter = new Meter("Django REST framework (stand-in)");
  using api = new DjangoDataSource({ baseURL: site.baseURL, fetchFunc: meter.fetch, active: true });
  const readList = () => api.fetchList<Todo>("/todos/", { afterUpdate: "replace" });

  let todos = await readList();
  meter.step(`fetchList: ${todos.length} of ${todos.total} to-dos`);
  todos = await todos.more();
  meter.step(`more(): ${todos.length} of ${todos.total}`);
  meter.step(`fetchList again: ${(await readList()).length} from the cache`);
  const todo = await api.fetchOne<Todo>("/todos/14/");
  meter.step(`fetchOne: "${todo.title}", which shows that the list's rows are whole`);
  meter.step(`fetchOne: "${(await api.fetchOne<Todo>("/todos/15/")).title}", found in the list`);

  api.addEventListener("authentication", (event) => {
    meter.step(`patchOne: 401, so "authentication" fires and is postponed`);
    event.postponeDefault(async () => {
      await api.authenticate("/auth/token/", { username: "demo", password: PASSWORD });
      meter.step("authenticate: logged in, so the write goes on");
    });
  });
  let changes = 0;
  api.addEventListener("change", () => changes++);
  await api.patchOne("/todos/", { id: todo.id, done: true });
  meter.step(`patchOne: saved. "change" fired ${changes} times, for the login and the write`);
  const options = { afterUpdate: "replace", allowStale: false } as const;
  todos = await api.fetchList<Todo>("/todos/", options);
  meter.step(`fetchList: refreshed for the new user, and to-do 14 has done: ${todos[13]?.done}`);
  await site.stop();
}

export async function readDjango(url: string): Promise<void> {
  const meter = new Meter(`Django REST framework at ${url}`);
  using api = new DjangoDataSource({ fetchFunc: meter.fetch, active: true, trailingSlash: false });
  api.addEventListener("authentication", (event) => event.preventDefault());
  let rows = await api.fetchList(url);
  meter.step(`fetchList: ${rows.length} of ${rows.total ?? "an unknown number of"} rows`);
  rows = await rows.more();
  meter.step(`more(): ${rows.length} rows`);
  meter.step(`fetchList again: ${(await api.fetchList(url)).length} from the cache`);
  for (const row of rows.slice(0, 3)) {
    if (row.id === undefined) meter.step(JSON.stringify(row));
    else {
      const { origin, pathname } = new URL(url);
      const [, folder, slash] = /^(.*?)(\/?)$/.exec(pathname) ?? [];
      const detail = await api.fetchOne(
        `${origin}${folder}/${encodeURIComponent(`${row.id}`)}${slash}`,
      )
        .catch(() => row);
      meter.step(`fetchOne: ${JSON.stringify(detail)}`);
    }
  }
  if (rows.hasMore) await meter.walk(api, url);
}
