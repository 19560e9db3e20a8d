import { DjangoDataSource } from "abeyance";
import { createRoot } from "react-dom/client";
import { Todos } from "./todos.tsx";

const api = globalThis.api = new DjangoDataSource({ baseURL: "/api", active: true });
await api.authenticate("/auth/token/", { username: "demo", password: "demo-password" });
createRoot(document.querySelector("ul")).render(<Todos api={api} />);
