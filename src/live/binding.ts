/** Registered, since a framework's entry may be bundled apart from the source's. */
export const BINDING: unique symbol = Symbol.for("abeyance.binding");

/** What a subscription depends on beside the key: the source, and the terms of the watch. */
export interface Bindable {
  [BINDING]?: unknown[];
}
