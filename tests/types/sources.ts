// Never run: it passes if it compiles, and each expected error is one.
import { type DataSourceEvents, DataSourceProxy, type GenericEvent } from "@abeyance/abeyance";
import DjangoDataSource, { type DjangoReader } from "@abeyance/abeyance/django";
import {
  WordpressDataSource,
  type WordpressPost,
  type WordpressReader,
} from "@abeyance/abeyance/wordpress";

interface Todo {
  id: number;
  title: string;
}

export class Api
  extends DjangoDataSource<DataSourceEvents & { offline: GenericEvent<{ since: Date }> }> {}

export async function django(api: Api): Promise<void> {
  const todos = await api.fetchList<Todo>("/todos/", {
    afterInsert: (rows, added) => [...added, ...rows],
  });
  (await todos.more()).total satisfies number | undefined;
  await api.fetchMultiple<Todo>(["/todos/1/"]) satisfies Todo[];
  await api.deleteOne("/todos/", todos[0]!, { optimistic: true }) satisfies Todo;
  await new DataSourceProxy(api).fetchOne<Todo>("/todos/1/") satisfies Todo;
  api.watchOne<Todo>("/todos/1/").getSnapshot().data satisfies Todo | undefined;
  (await api.updateOne("/todos/", todos[0]!)).title satisfies string;
  // Programs that name the type, in either way, or rely on any field being there.
  (await api.updateOne<Todo>("/todos/", { id: 1 })).title satisfies string;
  const named: Todo = await api.updateOne("/todos/", { id: 1 });
  (await api.updateOne("/todos/", named)).other satisfies unknown;
  const { error } = api.watchList<Todo>("/todos/", { pollInterval: 5000 }).getSnapshot();
  error?.fieldErrors.title satisfies string[] | undefined;
  error?.status satisfies number | undefined;
  api.addEventListener("authorization", (event) => event.token.trim());
  api.addEventListener("offline", (event) => event.since.getTime());
  // @ts-expect-error: with a minimum, some may be null.
  await api.fetchMultiple<Todo>(["/todos/1/"], { minimum: 0 }) satisfies Todo[];
  // @ts-expect-error: no such hook.
  api.fetchList("/todos/", { afterInsert: "replace" });
  // @ts-expect-error: no such event.
  api.addEventListener("login", () => {});
}

interface Recipe extends WordpressPost {
  acf: { servings: number };
}

export async function wordpress(): Promise<void> {
  using wp = new WordpressDataSource({ permalinks: false });
  const recipe = await wp.fetchOne<Recipe>("/wp/v2/recipes", "soup");
  recipe?.acf.servings satisfies number | undefined;
  await wp.deleteOne("/wp/v2/tags", { id: 1 }, { force: true });
  (await wp.updateOne("/wp/v2/recipes", recipe!)).acf.servings satisfies number;
  // @ts-expect-error: a title that is saved as a string does not come back as one.
  (await wp.updateOne("/wp/v2/recipes", { ...recipe!, title: "Soup" })).title satisfies string;
  // @ts-expect-error: a miss is null.
  recipe.title;
}

/** The names of the members whose types differ between a reader and its twin. */
type Differing<Reader, Twin> = {
  [Name in keyof Reader]: (<T>() => T extends Reader[Name] ? 1 : 2) extends
    <T>() => T extends Twin[Name & keyof Twin] ? 1 : 2 ? never
    : Name;
}[keyof Reader & string];

export const differing: [
  Differing<DjangoReader, DjangoDataSource>,
  Differing<WordpressReader, WordpressDataSource>,
] extends [never, never] ? "none"
  : "some" = "none";
