/** A longer delay would make a timer fire at once. */
const MAX_DELAY = 2 ** 31 - 1;

export type Timer = ReturnType<typeof setTimeout>;

export function startTimer(task: () => void, delay: number): Timer {
  return setTimeout(task, Math.min(delay, MAX_DELAY));
}

/** Starts a timer that keeps no Node or Deno process alive. */
export function startIdleTimer(task: () => void, delay: number): Timer {
  const timer = startTimer(task, delay);
  (timer as { unref?(): void }).unref?.();
  return timer;
}
