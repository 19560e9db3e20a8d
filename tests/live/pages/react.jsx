// Screens for the React bindings. `seen` notes which components render, and which requests go out.
import { DjangoDataSource } from "abeyance";
import { useLive, useSuspenseLive, useWrite } from "abeyance/react";
import { Component, StrictMode, Suspense, useState, version } from "react";
import { createRoot } from "react-dom/client";

const results = Array.from({ length: 1000 }, (_, id) => ({ id, title: "Row" }));
const seen = globalThis.seen = { version, requests: [], renders: new Set(), isDown: true };

async function fetchFunc(href, { method, body }) {
  const { pathname, searchParams } = new URL(href);
  seen.requests.push(method);
  if (searchParams.has("q")) {
    return Response.json([{ id: 1, title: await seen.answer(searchParams.get("q")) }]);
  }
  if (pathname === "/flaky/" && seen.isDown) return new Response(null, { status: 503 });
  if (body === "{}") return Response.json({ title: ["Needed."] }, { status: 400 });
  if (!body && pathname === "/rows/0/") return Response.json(results[0]);
  return Response.json(body ? JSON.parse(body) : { next: null, results });
}
const api = globalThis.api = new DjangoDataSource({ active: true, fetchFunc });

function Row({ id }) {
  seen.renders.add(id);
  return <li>{useLive(api.watchOne(`/rows/${id}`)).data?.title}</li>;
}

function Rows() {
  seen.renders.add("list");
  const { data } = useLive(api.watchList("/rows/", { afterUpdate: "ignore" }));
  return data?.map(({ id }) => <Row key={id} id={id} />);
}

class Boundary extends Component {
  state = {};
  static getDerivedStateFromError = (error) => ({ error });

  render() {
    const { error } = this.state;
    const retry = () => {
      api.watchList("/flaky/").refresh();
      this.setState({ error: undefined });
    };
    return error
      ? <button type="button" onClick={retry}>Failed with {error.status}</button>
      : this.props.children;
  }
}

function Count() {
  return `${useSuspenseLive(api.watchList("/flaky/")).data.length} rows`;
}

function Flaky() {
  return (
    <Boundary>
      <Suspense fallback="Waiting">
        <Count />
      </Suspense>
    </Boundary>
  );
}

function Search() {
  const [q, setQ] = useState("");
  const { data, loading, stale } = useLive(q ? api.watchList("/rows/", { params: { q } }) : null, {
    keepPrevious: true,
  });
  const { run, reset, pending, fieldErrors } = useWrite(() => api.insertOne("/rows/", {}));
  Object.assign(seen, { run, reset });
  return (
    <>
      <input value={q} onChange={(event) => setQ(event.target.value)} />
      <p>
        {[
          data?.[0].title,
          loading && "loading",
          stale && "stale",
          pending && "pending",
          fieldErrors.title,
        ].filter(Boolean).join(" ") || "idle"}
      </p>
    </>
  );
}

const Screen = { Rows, Flaky, Search }[location.hash.slice(1)];
createRoot(document.querySelector("ul")).render(
  <StrictMode>
    <Screen />
  </StrictMode>,
);
