// The keys of the store. docs/offline-format.md has what each holds.

const FORMAT = 1;

/** The start of every key of one API, in any format. */
export function rootOf(baseURL: string): string {
  return `abeyance ${baseURL} `;
}

/** The start of the keys in one area: of one user, or of all. A visitor is the user `""`. */
export function prefixOf(
  baseURL: string,
  area: "cache" | "download" | "outbox" | "result" | "user",
  user?: string,
): string {
  const name = user === undefined ? "" : `${encodeURIComponent(user)} `;
  return `${rootOf(baseURL)}${FORMAT} ${area} ${name}`;
}
