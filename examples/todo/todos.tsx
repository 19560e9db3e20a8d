import { watchStatus } from "abeyance";
import { useLive, useWrite } from "abeyance/react";
import { memo, useEffect, useRef, useState } from "react";
import { api, offline, type Todo } from "./api.ts";
import { askAbout } from "./conflict.tsx";
import { Messages } from "./messages.tsx";

const TODOS = "/my-todos/";
const queued = { queue: true };

export function Todos() {
  const [search, setSearch] = useState("");
  const { data, error, fetching, stale, refresh, more } = useLive(
    // Only the server knows whether a new job matches a search.
    api.watchList(TODOS, {
      params: { search: search || null },
      afterInsert: search ? "refresh" : "unshift",
    }),
    { keepPrevious: true },
  );
  const write = useWrite((task: () => Promise<unknown>) => task());
  const isOffline = !!data && error?.status === 0;

  return (
    <>
      <header>
        <h1>Garden jobs</h1>
        {data && <span id="count" className="pill">{data.length} of {data.total} loaded</span>}
        <Unsent />
        <Account />
      </header>
      <main>
        <AddForm />
        <input
          id="search"
          type="search"
          aria-label="Search"
          placeholder="Search"
          value={search}
          onChange={(event) => setSearch(event.target.value)}
        />
        <p id="problem" className="error" role="alert">
          {(isOffline ? write.error : error ?? write.error)?.message}
        </p>
        {isOffline && (
          <p id="offline" className="note">No network. Changes are kept, and sent later.</p>
        )}
        {error && !isOffline && (
          <button id="retry" type="button" onClick={refresh}>Try again</button>
        )}
        <ul aria-busy={stale && fetching}>
          {data?.map((todo) => <Item key={api.rowKey(todo)} todo={todo} run={write.run} />)}
        </ul>
        {fetching
          ? <p className="note">Loading…</p>
          : data?.hasMore && !error && <EndOfList onSight={more} />}
        {data?.length === 0 && <p className="note">No jobs found.</p>}
      </main>
    </>
  );
}

function Unsent() {
  const { data: writes = [] } = useLive(offline.outbox);
  const held = writes.find(({ state }) => state === "held");
  return writes.length > 0 && (
    <button
      id="unsent"
      type="button"
      className="pill unsent"
      onClick={() => held ? askAbout(held) : offline.sync()}
    >
      {writes.length} unsent
    </button>
  );
}

function Account() {
  const { data: authorized } = useLive(watchStatus(api), { select: (it) => it.authorized });
  return authorized && (
    <button
      id="sign-out"
      type="button"
      className="quiet"
      onClick={() => api.revokeAuthorization()}
    >
      Sign out
    </button>
  );
}

function AddForm() {
  const [title, setTitle] = useState("");
  const add = useWrite(async () => {
    setTitle("");
    await api.insertOne(TODOS, { title, done: false }, queued).catch((error) => {
      setTitle((typed) => typed || title);
      throw error;
    });
  });

  return (
    <form
      id="add"
      onSubmit={(event) => {
        event.preventDefault();
        add.run();
      }}
    >
      <div>
        <input
          name="title"
          aria-label="New job"
          aria-invalid={!!add.fieldErrors.title}
          placeholder="What needs doing?"
          autoComplete="off"
          value={title}
          onChange={(event) => setTitle(event.target.value)}
        />
        <Messages of={add} field="title" />
        <Messages of={add} />
      </div>
      <button type="submit">Add</button>
    </form>
  );
}

/** A row keeps its identity until it changes, so a tick renders only that one. */
const Item = memo(
  function Item({ todo, run }: { todo: Todo; run(task: () => Promise<unknown>): void }) {
    // A job that is still being added has a temporary id, which works like any other.
    const { id, title, done } = todo;
    const save = (fields: Partial<Todo>) =>
      run(() => api.patchOne(TODOS, { id, ...fields }, queued));
    const rename = () => {
      const text = prompt("Rename the job", title);
      if (text !== null) save({ title: text });
    };
    const isPending = api.isPending(todo);
    return (
      <li className={isPending ? "pending" : undefined}>
        <label>
          <input type="checkbox" checked={done} onChange={() => save({ done: !done })} />
          <span>{title}</span>
        </label>
        {isPending && <small className="pill unsent">unsent</small>}
        <button
          type="button"
          className="quiet"
          aria-label="Delete"
          onClick={() => run(() => api.deleteOne(TODOS, todo, queued))}
        >
          ×
        </button>
        <button type="button" className="quiet" aria-label="Rename" onClick={rename}>✎</button>
      </li>
    );
  },
);

function EndOfList({ onSight }: { onSight(): unknown }) {
  const end = useRef<HTMLParagraphElement>(null);
  useEffect(() => {
    const observer = new IntersectionObserver(([entry]) => entry?.isIntersecting && onSight());
    observer.observe(end.current!);
    return () => observer.disconnect();
  }, [onSight]);
  return <p ref={end} className="note">Loading…</p>;
}
