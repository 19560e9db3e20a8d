import { watchStatus } from "abeyance";
import { useLive, useWrite } from "abeyance/react";
import { memo, useEffect, useRef, useState } from "react";
import { api, type Todo } from "./api.ts";
import { Messages } from "./messages.tsx";

const TODOS = "/my-todos/";
const optimistic = { optimistic: true };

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

  return (
    <>
      <header>
        <h1>Garden jobs</h1>
        {data && <span id="count" className="pill">{data.length} of {data.total} loaded</span>}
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
        <p id="problem" className="error" role="alert">{(error ?? write.error)?.message}</p>
        {error && <button id="retry" type="button" onClick={refresh}>Try again</button>}
        <ul aria-busy={stale}>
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
    await api.insertOne(TODOS, { title, done: false }, optimistic).catch((error) => {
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
    const { id, title, done } = todo;
    // A job that is still being added has no id to write to.
    const isNew = id === undefined;
    return (
      <li className={api.isPending(todo) ? "pending" : undefined}>
        <label>
          <input
            type="checkbox"
            checked={done}
            disabled={isNew}
            onChange={() => run(() => api.patchOne(TODOS, { id, done: !done }, optimistic))}
          />
          <span>{title}</span>
        </label>
        <button
          type="button"
          className="quiet"
          aria-label="Delete"
          disabled={isNew}
          onClick={() => run(() => api.deleteOne(TODOS, todo, optimistic))}
        >
          ×
        </button>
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
