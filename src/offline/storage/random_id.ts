/** Twenty hexadecimal digits. */
export function randomId(): string {
  // Much the quicker way, where there is one. These digits of a UUID are all random.
  const uuid = globalThis.crypto?.randomUUID?.();
  return uuid ? uuid.slice(0, 8) + uuid.slice(24) : randomDigits(10);
}

/** Of version 4. Not `crypto.randomUUID`, which a page on plain HTTP lacks. */
export function randomUUID(): string {
  return randomDigits(15).replace(/^(.{8})(.{4})(.{3})(.{3})/, "$1-$2-4$3-8$4-");
}

function randomDigits(byteCount: number): string {
  const bytes = globalThis.crypto?.getRandomValues(new Uint8Array(byteCount)) ??
    Array.from({ length: byteCount }, () => Math.random() * 256 | 0);
  return Array.from(bytes, (byte) => byte.toString(16).padStart(2, "0")).join("");
}
