import { DjangoDataSource } from "../abeyance.js";
import backends from "../backends.js";
import { handleForm } from "./forms.js";

const TODOS = "/my-todos/";
const api = new DjangoDataSource({ baseURL: backends.django, active: true });
const todos = api.watchList(TODOS, { afterInsert: "unshift", afterUpdate: "replace" });
const $ = (selector) => document.querySelector(selector);
const report = (error) => $("#problem").textContent = error?.message ?? "";

// A request that meets a 401 waits for the dialog, and fails if that is closed with no login.
api.addEventListener("authentication", (event) => {
  $("dialog").showModal();
  event.postponeDefault(
    new Promise((resolve) => $("dialog").onclose = () => resolve(api.isAuthorized())),
  );
});
handleForm($("#login"), async (credentials) => {
  await api.authenticate("/auth/token/", credentials);
  $("dialog").close();
});
api.addEventListener("change", () => $("#sign-out").hidden = !api.isAuthorized());
$("#sign-out").onclick = () => api.revokeAuthorization();
$("#retry").onclick = () => api.invalidate();
handleForm($("#add"), (todo) => api.insertOne(TODOS, todo));

/** @type {Map<number, HTMLElement>} */
let items = new Map();

/** @param {{ id: number, title: string, done: boolean }} todo */
function itemFor({ id, title, done }) {
  const item = items.get(id) ?? $("#todo").content.firstElementChild.cloneNode(true);
  const box = item.querySelector("input");
  const optimistic = { optimistic: true };
  item.querySelector("span").textContent = title;
  box.checked = done;
  box.onchange = () => api.patchOne(TODOS, { id, done: box.checked }, optimistic).catch(report);
  item.querySelector("button").onclick = () =>
    api.deleteOne(TODOS, { id }, optimistic).catch(report);
  return item;
}

const endOfList = new IntersectionObserver(([{ isIntersecting }]) => {
  if (isIntersecting) todos.getSnapshot().data?.more().catch(report);
});

todos.subscribe(({ data, error, loading }) => {
  const list = $("#todos");
  items = new Map(data?.map((todo) => [todo.id, itemFor(todo)]));
  // Items that stay in place are left alone, so that they keep the focus.
  [...items.values()].forEach((item, at) => {
    if (list.children[at] !== item) list.insertBefore(item, list.children[at] ?? null);
  });
  while (list.children.length > items.size) list.lastElementChild.remove();

  report(error);
  $("#retry").hidden = !error;
  $("#count").hidden = !data;
  $("#count").textContent = `${data?.length} of ${data?.total ?? "more"} loaded`;
  $("#end").textContent = loading || data?.length < data?.total ? "Loading…" : "";
  // Observing anew reports the end again if it is still in view.
  endOfList.disconnect();
  endOfList.observe($("#end"));
});
