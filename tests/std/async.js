// The part of @std/async that the tests use, for machines without JSR.

/** Like std's, it goes by the global `setTimeout`, and so stands still under `FakeTime`. */
export const delay = (milliseconds) => new Promise((resolve) => setTimeout(resolve, milliseconds));
