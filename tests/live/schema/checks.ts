// Never run: it passes if it compiles against the real site's schema, and each expected error is one.
import { DjangoDataSource, typed } from "abeyance";
import type { components, paths } from "./schema.ts";

type Book = components["schemas"]["Book"];
const source = new DjangoDataSource();
const api = typed<paths, "/api">(source);
declare const id: number;
declare const slug: string;

// Reads and watches.
(await api.fetchList("/books/", { params: { done: true, id__in: [1, 2], author: null } }))[0] satisfies Book;
(await api.fetchList("books?done=true"))[0]!.title satisfies string;
(await api.fetchPage("/all-todos/", 1))[0]!.done satisfies boolean | undefined;
(await api.fetchOne(`/split-books/${id}/`)).author.name satisfies string;
(await api.fetchOne(`/slug-books/${slug}/`)) satisfies Book;
(await api.fetchOne("/books/latest/")) satisfies Book;
(await api.fetchMultiple([1, 2].map((id) => `/books/${id}/` as const)))[0] satisfies Book;
for await (const book of api.iterate(`/authors/${id}/books/`)) book satisfies Book;
api.watchOne("/books/1/", { pollInterval: 5 }).getSnapshot().data?.title satisfies string | undefined;
api.watchList("/books/", { afterInsert: (rows, [added]) => [...rows, { ...added!, title: "" }] });
(await typed<paths>(source).fetchOne("/api/profile/")).name satisfies string;
api.addEventListener("authorization", ({ token }) => token.trim());

// Writes.
const book = await api.insertOne("/books/", { slug: "peas", title: "Peas" }, { optimistic: true });
(await api.updateOne("/books/", { ...book, title: "Beans" })).id satisfies number;
await api.patchMultiple("/books/", [{ id, done: true }]);
await api.patchOne("/profile/", { name: "Changed" });
await api.patchOne("/documents/", new FormData());
await api.deleteOne("/books/", book) satisfies Book;
(await api.post("/auth/token/", { username: "", password: "" })).token satisfies string;

// Queued actions.
(await api.post("/books/", book, { queue: true, scope: id })).reply satisfies Book | undefined;
(await api.patch(`/books/${id}/`, {}, { queue: true, preview: { done: true } })).queuedAction satisfies string;
(await api.delete(`/books/${id}/`, { queue: true })).queuedAction satisfies string;
// @ts-expect-error: only a queued action has a preview.
api.patch(`/books/${id}/`, {}, { preview: { done: true } });

// @ts-expect-error: no such route.
api.fetchList("/bookz/");
// @ts-expect-error: no such action.
api.fetchOne("/books/latset/");
// @ts-expect-error: nothing lies that deep.
api.watchOne(`/books/${id}/covers/`);
// @ts-expect-error: that is no list.
api.fetchList(`/books/${id}/`);
// @ts-expect-error: nothing can be inserted there.
api.insertOne("/books/latest/", { slug: "", title: "" });
// @ts-expect-error: no such folder.
api.deleteOne("/bookz/", book);
// @ts-expect-error: a list's row has no such field.
(await api.fetchList("/split-books/"))[0]!.body;
// @ts-expect-error: no such parameter.
api.fetchList("/books/", { params: { finished: true } });
// @ts-expect-error: a parameter of the wrong type.
api.watchList("/books/", { params: { done: "yes" } });
// @ts-expect-error: a required field is missing.
api.insertOne("/books/", { slug: "peas" });
// @ts-expect-error: no such field.
api.insertOne("/books/", { slug: "peas", title: "Peas", colour: "green" });
// @ts-expect-error: a field of the wrong type.
api.patchOne("/books/", { id, done: "yes" });
// @ts-expect-error: an update needs the whole object.
api.updateOne("/books/", { id, done: true });
// @ts-expect-error: a detail's author is not what a write takes.
api.updateOne("/split-books/", await api.fetchOne("/split-books/1/"));
// @ts-expect-error: a key of the wrong type.
api.deleteOne("/books/", { id: true });
