import { asRow, badArgument, isRow } from "../base/mod.ts";

/** The token of a Basic header. */
export function basicToken(credentials: unknown): string {
  const { username, password } = asRow(credentials);
  if (!username || !password) {
    throw badArgument("credentials", isRow(credentials) && credentials, "{username,password}");
  }
  // Each byte of the UTF-8 as one character.
  const bytes = encodeURIComponent(`${username}:${password}`)
    .replace(/%(..)/g, (_, hex) => String.fromCharCode(parseInt(hex, 16)));
  return btoa(bytes);
}
