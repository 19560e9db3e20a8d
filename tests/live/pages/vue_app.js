// A view whose second query depends on its first, and one that `v-if` removes.
import { useLive } from "abeyance/vue";
import { createSSRApp, h, ref } from "vue";

export const selected = ref({ id: 2 });
export const renders = [];

export function makeApp(api) {
  const Selected = {
    setup() {
      const { data } = useLive(() => api.watchOne(`/todos/${selected.value.id}/`), {
        select: ({ title }) => ({ title }),
      });
      return () => (renders.push("selected"), h("h2", data.value?.title));
    },
  };
  return createSSRApp({
    setup() {
      const { data: list } = useLive(() => api.watchList("/todos/"));
      const { data: next } = useLive(() =>
        list.value && api.watchOne(`/todos/${list.value.length + 1}/`)
      );
      return () =>
        h("div", [
          h("h1", `${list.value?.total ?? "loading"}, then ${next.value?.id}`),
          selected.value ? h(Selected) : h("h2", "None"),
        ]);
    },
  });
}
