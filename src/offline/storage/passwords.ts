/** Like `JSON.stringify`, but it leaves out each `password` that has a text. */
export function jsonWithoutPasswords(value: unknown): string {
  const text = JSON.stringify(value);
  // A replacer is slow, and seldom needed.
  if (!hasPassword(text)) return text;
  return JSON.stringify(
    value,
    (name, inner) => name === "password" && typeof inner === "string" && inner ? undefined : inner,
  );
}

export function hasPassword(json: string): boolean {
  return /"password":"[^"]/.test(json);
}
