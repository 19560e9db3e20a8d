/**
 * Composables for Vue 3. {@linkcode useLive} watches a live query, and {@linkcode useWrite} follows
 * a write.
 *
 * @example Show a list that stays up to date
 * ```html
 * <script setup lang="ts">
 * import type { DjangoDataSource } from "@abeyance/abeyance/django";
 * import { useLive } from "@abeyance/abeyance/vue";
 *
 * const { api } = defineProps<{ api: DjangoDataSource }>();
 * const { data } = useLive(() => api.watchList<{ id: number; title: string }>("/todos/"));
 * </script>
 *
 * <template>
 *   <p v-for="todo in data" :key="todo.id">{{ todo.title }}</p>
 * </template>
 * ```
 *
 * @module
 */

export type { LiveCommands, SelectOption, UseLiveOptions } from "../live/binding.ts";
export type { LiveQuery, Snapshot } from "../live/live_query.ts";
export type { WriteState } from "../live/write_tracker.ts";
export * from "./composables.ts";
