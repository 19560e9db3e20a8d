// What tests/std/assert.js takes from node:assert, for Chromium.

function ok(value, message = "Expected a true value") {
  if (!value) throw new Error(message);
}

function isEqual(a, b) {
  if (Object.is(a, b)) return true;
  if (!a || !b || typeof a !== "object" || a.constructor !== b.constructor) return false;
  const names = Object.keys(a);
  return names.length === Object.keys(b).length && a.message === b.message &&
    names.every((name) => isEqual(a[name], b[name]));
}

const differ = (a, b) => `${JSON.stringify(a)} is not ${JSON.stringify(b)}`;

export default {
  ok,
  strictEqual: (a, b, message) => ok(Object.is(a, b), message ?? differ(a, b)),
  deepStrictEqual: (a, b, message) => isEqual(a, b) || ok(false, message ?? differ(a, b)),
};
