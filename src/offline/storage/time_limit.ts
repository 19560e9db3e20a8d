import { startTimer } from "../../base/mod.ts";

/** Settles like a promise, or after so many milliseconds with nothing. */
export function within<Value>(
  milliseconds: number,
  promise: Promise<Value>,
): Promise<Value | undefined> {
  return new Promise((resolve, reject) => {
    const timer = startTimer(() => resolve(undefined), milliseconds);
    promise.then(resolve, reject).finally(() => clearTimeout(timer));
  });
}
