// Screens for the React bindings. `seen` notes which components render, and which requests go out.
import { DjangoDataSource } from "abeyance";
import { useLive, useSuspenseLive, useWrite } from "abeyance/react";
import { Component, StrictMode, Suspense, useState, useTransition, version } from "react";
import { createRoot } from "react-dom/client";

const results = Array.from({ length: 1000 }, (_, id) => ({ id, title: "Row" }));
const seen = globalThis.seen = { version, results, requests: [], renders: new Set(), isDown: true };

async function fetchFunc(href, { method, body }) {
  const { pathname, searchParams } = new URL(href);
  seen.requests.push(method);
  if (searchParams.has("q")) {
    return Response.json([{ id: 1, title: await seen.answer(searchParams.get("q")) }]);
  }
  if (pathname === "/flaky/" && seen.isDown) return new Response(null, { status: 503 });
  if (method !== "GET") await seen.gate;
  if (method === "DELETE") return new Response(null, { status: seen.deleteStatus ?? 204 });
  if (body === "{}") return Response.json({ title: ["Needed."] }, { status: 400 });
  const [, id] = /^\/rows\/(\d+)/.exec(pathname) ?? [];
  if (!body && id) return Response.json(results[id]);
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
    const reset = seen.resetBoundary = () => this.setState({ error: undefined });
    const retry = () => {
      api.watchList("/flaky/").refresh();
      reset();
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

function Detail() {
  const { data, error } = useSuspenseLive(api.watchOne("/rows/7/"));
  return `${data.title} ${data.id}: ${error?.status ?? "there"}`;
}

function Deleted() {
  return (
    <Boundary>
      <Suspense fallback="Waiting">
        <Detail />
      </Suspense>
    </Boundary>
  );
}

/** React 18 has no form actions, but a transition holds state back in the same way. */
function Form() {
  const { run, pending } = useWrite(() => api.insertOne("/rows/", { id: 1000, title: "New" }));
  const [, startTransition] = useTransition();
  const submit = parseInt(version) > 18 ? { action: run } : {
    onSubmit(event) {
      event.preventDefault();
      startTransition(() => void run());
    },
  };
  return (
    <form {...submit}>
      <button type="submit" disabled={pending}>{pending ? "Saving" : "Save"}</button>
    </form>
  );
}

function Polled({ name, field = "data", select }) {
  seen.renders.add(name);
  const value = useLive(api.watchList("/rows/", { pollInterval: 10 }), { select })[field];
  return <p>{name} {value?.length ?? value?.first}</p>;
}

function Polls() {
  return (
    <>
      <Polled name="data" />
      <Polled name="fetching" field="fetching" />
      <Polled name="select" select={(rows) => ({ first: rows[0].title })} />
    </>
  );
}

const Screen = { Rows, Flaky, Search, Deleted, Form, Polls }[location.hash.slice(1)];
createRoot(document.querySelector("ul")).render(
  <StrictMode>
    <Screen />
  </StrictMode>,
);
