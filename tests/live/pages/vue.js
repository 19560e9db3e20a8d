import { DjangoDataSource } from "abeyance";
import { useLive } from "abeyance/vue";
import { createApp, h, ref } from "vue";
import Editor from "./Editor.vue.js";

const api = new DjangoDataSource({ baseURL: "/api", active: true });
await api.authenticate("/auth/token/", { username: "demo", password: "demo-password" });
const id = ref(1);
const app = createApp({
  setup() {
    // What v-model would write to, were it given the data itself.
    globalThis.form = ref(useLive(() => api.watchList("/todos/")).data);
    return () => h(Editor, { api, id: id.value });
  },
});
app.mount(document.body);
Object.assign(globalThis, { api, id, app });
