// @ts-types="@types/react"
import { useCallback, useInsertionEffect, useRef, useState, useSyncExternalStore } from "react";
import { type WriteState, WriteTracker } from "../live/write_tracker.ts";

/** A write, and the state of its runs. */
export interface WriteResult<Args extends unknown[], Result> extends WriteState {
  /** Runs it. A failure goes into `error`, and gives `undefined`. */
  readonly run: (...args: Args) => Promise<Awaited<Result> | undefined>;
  /** Clears the error. */
  readonly reset: () => void;
}

/** Follows a write for a view. `run` and `reset` stay the same, and `run` calls the newest `write`. */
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
