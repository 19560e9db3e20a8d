import { DjangoDataSource } from "abeyance";
import { mount } from "svelte";
import Todos from "./Todos.svelte.js";

const api = new DjangoDataSource({ baseURL: "/api", active: true });
mount(Todos, { target: document.body, props: { api } });
