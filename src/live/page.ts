export function isPageHidden(): boolean {
  return globalThis.document?.visibilityState === "hidden";
}

/** Calls `listener` when the page is visible or online again. Returns what stops that. */
export function onPageReturn(listener: () => void): () => void {
  const onEvent = (): void => isPageHidden() ? undefined : listener();
  const change = (method: "addEventListener" | "removeEventListener"): void => {
    globalThis.document?.[method]?.("visibilitychange", onEvent);
    (globalThis as Partial<EventTarget>)[method]?.("online", onEvent);
  };
  change("addEventListener");
  return () => change("removeEventListener");
}
