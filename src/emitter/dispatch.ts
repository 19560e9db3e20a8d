import type { Listener } from "./listeners.ts";
import { report, type Reporter } from "./report.ts";

/** A listener as `addEventListener` stores it. */
export type Handler =
  | ((event: Event) => unknown)
  | { handleEvent(event: Event): unknown };

/** Calls one listener, if it is still due. Its errors are reported. */
export function deliver(
  listener: Listener<Handler>,
  event: Event,
  target: EventTarget,
  onError?: Reporter,
): void {
  // Exact tests are quicker, as an engine cannot know these types.
  if (listener.removed === true) return;
  if (listener.once === true) listener.remove();
  const { callback } = listener;
  try {
    const result = typeof callback === "function"
      ? callback.call(target, event)
      : callback.handleEvent(event);
    if (result !== undefined) reportRejection(result, onError);
  } catch (error) {
    report(error, onError);
  }
}

function reportRejection(result: unknown, onError?: Reporter): void {
  Promise.resolve(result).catch((error) => report(error, onError));
}

/** Dispatches an event that cannot be postponed. */
export function dispatchPlain(
  event: Event,
  target: EventTarget,
  listeners: readonly Listener<Handler>[],
  onError?: Reporter,
): void {
  const relay = (): void => {
    // The platform hides the flag that this method sets, so watch the call.
    let stopped = false;
    const stop = event.stopImmediatePropagation;
    event.stopImmediatePropagation = () => {
      stopped = true;
      stop?.call(event);
    };
    for (const listener of listeners) {
      if (!stopped) deliver(listener, event, target, onError);
    }
    delete (event as Partial<Event>).stopImmediatePropagation;
  };
  if (!(event instanceof Event)) return relay();
  // A real dispatch sets `target`, `currentTarget` and `eventPhase`.
  const platform = EventTarget.prototype;
  platform.addEventListener.call(target, event.type, relay, { once: true });
  try {
    platform.dispatchEvent.call(target, event);
  } finally {
    platform.removeEventListener.call(target, event.type, relay);
  }
}
