// The part of @std/assert that the tests use, for machines without JSR.
import nodeAssert from "node:assert";

export const assert = (value, message) => nodeAssert.ok(value, message);

export const assertStrictEquals = (a, b, message) => nodeAssert.strictEqual(a, b, message);

export function assertEquals(a, b, message) {
  nodeAssert.deepStrictEqual(a, b, message);
  assertSameHidden(a, b, message);
}

/** Unlike Node, std also compares properties that are not enumerable, such as a list's `total`. */
function assertSameHidden(a, b, message) {
  if (a === b || typeof a !== "object") return;
  nodeAssert.deepStrictEqual(Reflect.ownKeys(a).sort(), Reflect.ownKeys(b).sort(), message);
  for (const name of Reflect.ownKeys(a)) {
    const compare = Object.prototype.propertyIsEnumerable.call(a, name)
      ? assertSameHidden
      : assertEquals;
    compare(a[name], b[name], message);
  }
}

export function assertStringIncludes(text, part) {
  assert(text.includes(part), `Expected "${text}" to include "${part}"`);
}

function check(error, type, part) {
  if (type) assert(error instanceof type, `Expected ${type.name}, got ${error?.stack ?? error}`);
  if (part) assertStringIncludes(error.message, part);
  return error;
}

export function assertThrows(run, type, part) {
  try {
    run();
  } catch (error) {
    return check(error, type, part);
  }
  assert(false, "Expected the function to throw");
}

export function assertRejects(run, type, part) {
  return run().then(
    () => assert(false, "Expected the promise to reject"),
    (error) => check(error, type, part),
  );
}
