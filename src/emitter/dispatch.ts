import { namedError } from "../base/aborts.ts";
import { brief, type Listener } from "./listeners.ts";
import { report, type Reporter } from "./report.ts";

/** A listener as `addEventListener` stores it. */
export type Handler =
  | ((event: Event) => unknown)
  | { handleEvent(event: Event): unknown };

/** The error for an event that is sent again too early. */
export function busyError({ type }: Event): Error {
  return namedError(`Cannot dispatch "${brief(type)}" during its dispatch`, "InvalidStateError");
}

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
    const result = invoke(callback, event, target);
    if (result !== undefined) reportRejection(result, onError);
  } catch (error) {
    report(error, onError);
  }
}

function invoke(handler: Handler, event: Event, target: EventTarget): unknown {
  return typeof handler === "function" ? handler.call(target, event) : handler.handleEvent(event);
}

/** A handler that cannot prevent the default. It can still delay it. */
export function passively(handler: Handler, target: EventTarget): Handler {
  return (event: Event & { postponeDefault?(until: unknown): void }) => {
    const postpone = event.postponeDefault?.bind(event);
    const postponeDefault = (until: unknown): void => {
      // The result is dropped, since `false` would prevent the default.
      postpone?.(async () => {
        await (typeof until === "function" ? until() : until);
      });
    };
    const preventDefault = (): void => {};
    const methods = postpone ? { preventDefault, postponeDefault } : { preventDefault };
    return withMethods(event, methods, () => invoke(handler, event, target));
  };
}

/** Runs a task while an event has other methods. */
function withMethods(event: Event, methods: object, task: () => unknown): unknown {
  const names = Object.keys(methods);
  const before = names.map((name) => Object.getOwnPropertyDescriptor(event, name));
  Object.assign(event, methods);
  try {
    return task();
  } finally {
    names.forEach((name, at) => {
      const descriptor = before[at];
      if (descriptor) Object.defineProperty(event, name, descriptor);
      else delete event[name as never];
    });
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
    const stopImmediatePropagation = (): void => {
      stopped = true;
      stop?.call(event);
    };
    withMethods(event, { stopImmediatePropagation }, () => {
      for (const listener of listeners) if (!stopped) deliver(listener, event, target, onError);
    });
  };
  // The platform would refuse an event that is being forwarded.
  if (!(event instanceof Event) || event.eventPhase) return relay();
  // A real dispatch sets `target`, `currentTarget` and `eventPhase`.
  const platform = EventTarget.prototype;
  platform.addEventListener.call(target, event.type, relay, { once: true });
  try {
    platform.dispatchEvent.call(target, event);
  } finally {
    platform.removeEventListener.call(target, event.type, relay);
  }
}
