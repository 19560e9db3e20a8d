import { showInspector } from "abeyance/inspect";
import { StrictMode } from "react";
import { createRoot } from "react-dom/client";
import { api, offline } from "./api.ts";
import { askAbout } from "./conflict.tsx";
import { Login } from "./login.tsx";
import { Todos } from "./todos.tsx";

offline.addEventListener("conflict", (event) => event.postponeDefault(askAbout(event.write)));
if (location.search === "?inspect") showInspector(api, { offline });
// Abeyance keeps the data. The page itself is a service worker's to keep.
navigator.serviceWorker?.register("worker.js");

createRoot(document.getElementById("app")!).render(
  <StrictMode>
    <Login />
    <Todos />
  </StrictMode>,
);
