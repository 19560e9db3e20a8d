import { badArgument } from "./arguments.ts";

/** An error that is told by its name: a `DOMException`, or where there is none, an `Error`. */
export function namedError(message: string, name: string): Error {
  return globalThis.DOMException
    ? new DOMException(message, name)
    : Object.assign(new Error(message), { name });
}

/** Why a signal was aborted. React Native's signals do not say. */
export function reasonOf({ reason }: AbortSignal): unknown {
  return reason === undefined ? namedError("Aborted", "AbortError") : reason;
}

/** Throws unless `signal` is missing or can be listened to. It may be of another realm. */
export function checkSignal(signal: AbortSignal | undefined): void {
  if (signal != null && typeof signal.addEventListener !== "function") {
    throw badArgument("signal", signal, "an AbortSignal");
  }
}
