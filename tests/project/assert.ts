// The one function of @std/assert that the examples use, typed, and with nothing to download.
export function assertEquals<Value>(actual: Value, expected: Value): void {
  const [a, b] = [actual, expected].map((value) => JSON.stringify(value));
  if (a !== b) throw new Error(`Expected ${b}, got ${a}`);
}
