/** Twenty hexadecimal digits. Not `randomUUID`, which a page on plain HTTP lacks. */
export function randomId(): string {
  const bytes = globalThis.crypto?.getRandomValues(new Uint8Array(10)) ??
    Array.from({ length: 10 }, () => Math.random() * 256 | 0);
  return Array.from(bytes, (byte) => byte.toString(16).padStart(2, "0")).join("");
}
