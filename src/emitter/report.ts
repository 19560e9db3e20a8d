/** Receives an error that no caller can catch. */
export type Reporter = (error: unknown) => void;

/** Reports an error to `handler`, or as the platform's `EventTarget` does. */
export function report(error: unknown, handler?: Reporter): void {
  try {
    if (!handler) throw error;
    handler(error);
  } catch (uncaught) {
    // Node has no reportError(); this has the same effect everywhere.
    queueMicrotask(() => {
      throw uncaught;
    });
  }
}
