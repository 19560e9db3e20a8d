import { attach } from "../base/mod.ts";
import { copyOfError, DataSourceError, isFrameworkSignal } from "./error.ts";

/** The results of a `…Multiple` call, or its first error, carrying them all. */
export function unwrap(outcomes: PromiseSettledResult<unknown>[]): unknown[] {
  const results = outcomes.map((it) => "value" in it ? it.value : null);
  const errors = outcomes.map((it) => "reason" in it ? it.reason : null);
  const failure = outcomes.find((it) => "reason" in it);
  if (!failure) return results;
  let error = errors.find(isFrameworkSignal) ?? (failure as PromiseRejectedResult).reason;
  if (isFrameworkSignal(error)) throw error;
  // Another call may have this very error, or a signal this reason.
  if (!(error instanceof DataSourceError) || error.results) error = copyOfError(error);
  throw attach(Object.assign(error, { results, errors }), { toJSON });
}

/** An error is among its own `errors`, and JSON can have no circle. */
function toJSON(this: DataSourceError): object {
  const errors = this.errors?.map((error) =>
    error instanceof DataSourceError ? { ...error, results: undefined, errors: undefined } : error
  );
  return { ...this, errors };
}
