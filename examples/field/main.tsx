import { showInspector } from "abeyance/inspect";
import { StrictMode, useSyncExternalStore } from "react";
import { createRoot } from "react-dom/client";
import { api, offline } from "./api.ts";
import { Header } from "./header.tsx";
import { InspectionPage } from "./inspection.tsx";
import { InspectionList } from "./list.tsx";
import { Login } from "./login.tsx";

if (location.search === "?inspect") showInspector(api, { offline });
// Abeyance keeps the data. The page itself is a service worker's to keep.
navigator.serviceWorker?.register("worker.js");

function onHashChange(listener: () => void) {
  addEventListener("hashchange", listener);
  return () => removeEventListener("hashchange", listener);
}

function App() {
  // An inspection that is not sent yet has a temporary id, which works like any other.
  const id = useSyncExternalStore(onHashChange, () => location.hash.slice(1));
  return (
    <>
      <Login />
      <Header />
      <main>
        <InspectionList hidden={!!id} />
        {id && <InspectionPage key={id} id={id} />}
      </main>
    </>
  );
}

createRoot(document.getElementById("app")!).render(
  <StrictMode>
    <App />
  </StrictMode>,
);
