import { asRow } from "./values.ts";

export function isPageHidden(): boolean {
  return globalThis.document?.visibilityState === "hidden";
}

/** Calls `listener` when the page is visible or online again. Returns what stops that. */
export function onPageReturn(listener: () => void): () => void {
  return onPageEvents(["visibilitychange", "online"], () => {
    if (!isPageHidden()) listener();
  });
}

/** Calls `listener` when the page is hidden or left, after which it may never run again. */
export function onPageHide(listener: () => void): () => void {
  return onPageEvents(["visibilitychange", "pagehide"], ({ type }) => {
    if (type === "pagehide" || isPageHidden()) listener();
  });
}

/** Calls `listener` when the page comes out of the back/forward cache, where it has heard nothing. */
export function onPageRestore(listener: () => void): () => void {
  return onPageEvents(["pageshow"], (event) => {
    if (asRow(event).persisted) listener();
  });
}

export function onPageEvents(types: string[], listener: (event: Event) => void): () => void {
  // A server or React Native may lack either target, or its methods.
  const targetOf = (type: string): Partial<EventTarget> | undefined =>
    type === "visibilitychange" ? globalThis.document : globalThis;
  for (const type of types) targetOf(type)?.addEventListener?.(type, listener);
  return () => {
    for (const type of types) targetOf(type)?.removeEventListener?.(type, listener);
  };
}
