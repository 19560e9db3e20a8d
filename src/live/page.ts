export function isPageHidden(): boolean {
  return globalThis.document?.visibilityState === "hidden";
}

/** Calls `listener` when the page is visible or online again. Returns what stops that. */
export function onPageReturn(listener: () => void): () => void {
  const onEvent = (): void => {
    if (!isPageHidden()) listener();
  };
  // A server or React Native may lack either target, or its methods.
  const scope: Partial<EventTarget> = globalThis;
  globalThis.document?.addEventListener?.("visibilitychange", onEvent);
  scope.addEventListener?.("online", onEvent);
  return () => {
    globalThis.document?.removeEventListener?.("visibilitychange", onEvent);
    scope.removeEventListener?.("online", onEvent);
  };
}
