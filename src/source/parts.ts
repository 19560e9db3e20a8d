import type { AuthContext } from "../auth/mod.ts";
import type { SavedStateContext } from "../cache/mod.ts";
import type { LiveContext } from "../live/mod.ts";
import type { WriteContext } from "../write/mod.ts";
import type { Core } from "./core.ts";

/**
 * Where a source keeps its parts, out of the way of its users' subclasses. It is registered, since a
 * plugin's entry may be bundled apart from the source's.
 */
export const PARTS: unique symbol = Symbol.for("abeyance.parts");

/**
 * The core, with reads, live queries and saved state.
 *
 * @internal
 */
export type ReaderParts = Core & LiveContext & SavedStateContext;

/**
 * The same, with logins and writes.
 *
 * @internal
 */
export type SourceParts = ReaderParts & AuthContext & WriteContext;
