import { StrictMode } from "react";
import { createRoot } from "react-dom/client";
import { Login } from "./login.tsx";
import { Todos } from "./todos.tsx";

createRoot(document.getElementById("app")!).render(
  <StrictMode>
    <Login />
    <Todos />
  </StrictMode>,
);
