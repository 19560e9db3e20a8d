// Never run: it passes if it compiles, and each expected error is one.
import { type DjangoDataSource, type DjangoReader, watchStatus } from "@abeyance/abeyance";
import * as react from "@abeyance/abeyance/react";
import * as vue from "@abeyance/abeyance/vue";

interface Todo {
  id: number;
  title: string;
}

export function hooks(api: DjangoDataSource, id?: number): void {
  const one = (): react.LiveQuery<Todo> | null => id ? api.watchOne<Todo>(`/todos/${id}/`) : null;
  const add = (title: string): Promise<Todo> => api.insertOne<Todo>("/todos/", { title });

  react.useLive(one(), { keepPrevious: true }).data?.title satisfies string | undefined;
  react.useSuspenseLive(api.watchList<Todo>("/todos/")).data.total satisfies number | undefined;
  react.useWrite(add).run("Sow") satisfies Promise<Todo | undefined>;
  // @ts-expect-error: the write takes a string.
  react.useWrite(add).run(1);

  const { data, error } = vue.useLive(one);
  error.value?.status satisfies number | undefined;
  vue.useWrite(add).fieldErrors.value.title satisfies string[] | undefined;
  // @ts-expect-error: the refs are read-only.
  data.value = undefined;
}

export function selections(api: DjangoReader): void {
  const todos = api.watchList<Todo>("/todos/");
  const select = (rows: Todo[]): number => rows.length;
  react.useLive(todos, { select }).data satisfies number | undefined;
  react.useSuspenseLive(todos, { select: ([first]) => first?.title }).data satisfies
    | string
    | undefined;
  vue.useLive(() => todos, { select }).data.value satisfies number | undefined;
  react.useLive(watchStatus(api)).data?.reading satisfies number | undefined;
  // @ts-expect-error: the selection is a number.
  react.useLive(todos, { select }).data?.length;
}
