import { DjangoDataSource } from "abeyance";
import { makeApp, renders, selected } from "./vue_app.js";

// Vue only logs a mismatch, or an error in a watcher.
console.error = console.warn = (...args) => reportError(new Error(args.join(" ")));

const api = new DjangoDataSource({ baseURL: "/api", active: true });
api.hydrate(JSON.parse(document.getElementById("state").textContent));
makeApp(api).mount("#app");
Object.assign(globalThis, { api, renders, selected });
