// @ts-types="@types/react"
import { useCallback, useInsertionEffect, useRef, useState, useSyncExternalStore } from "react";
import { type WriteState, WriteTracker } from "../live/write_tracker.ts";

/** What {@linkcode useWrite} gives: a function that runs the write, and the state of its runs. */
export interface WriteResult<Args extends unknown[], Result> extends WriteState {
  /**
   * Runs the write with these arguments, and resolves with its result. It never rejects: a failure
   * goes into `error`, and the result is then `undefined`.
   */
  readonly run: (...args: Args) => Promise<Awaited<Result> | undefined>;
  /** Clears `error` and `fieldErrors`. A write that is under way goes on. */
  readonly reset: () => void;
}

/**
 * Follows a write for a component: whether it is under way, and why it failed. It works in an event
 * handler, a form's action and a transition.
 *
 * @example A form that shows the server's messages
 * ```tsx
 * import { DjangoDataSource } from "@abeyance/abeyance/django";
 * import { useWrite } from "@abeyance/abeyance/react";
 *
 * const api = new DjangoDataSource({ baseURL: "https://example.com/api", active: true });
 *
 * export function NewTodo() {
 *   const add = useWrite((form: FormData) => api.insertOne("/todos/", { title: form.get("title") }));
 *   return (
 *     <form action={(form) => void add.run(form)}>
 *       <input name="title" /> {add.fieldErrors.title}
 *       <button disabled={add.pending}>Add</button>
 *     </form>
 *   );
 * }
 * ```
 * @param write Makes the write. It may be written inline: `run` calls that of the latest render.
 * @returns `pending`, `error` and `fieldErrors`, with the functions `run` and `reset`, which stay
 * the same between renders.
 */
export function useWrite<Args extends unknown[], Result>(
  write: (...args: Args) => Result,
): WriteResult<Args, Result> {
  const [tracker] = useState(() => new WriteTracker());
  // Not React's own state, whose updates a form's action or a transition holds back to its end.
  const state = useSyncExternalStore(tracker.subscribe, tracker.getState, tracker.getState);
  const newest = useRef(write);
  // Earlier than any other effect, which might run it.
  useInsertionEffect(() => {
    newest.current = write;
  });
  const run = useCallback((...args: Args) => tracker.run(() => newest.current(...args)), [tracker]);
  const reset = useCallback(() => tracker.reset(), [tracker]);
  return { ...state, run, reset };
}
