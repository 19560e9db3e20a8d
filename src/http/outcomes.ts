import { attach } from "../base/mod.ts";
import { copyOfError, DataSourceError, isFrameworkSignal } from "./error.ts";

/** The results of a `…Multiple` call, or its first error, carrying them all. */
export function unwrap(outcomes: PromiseSettledResult<unknown>[]): unknown[] {
  const results = outcomes.map((outcome) => "value" in outcome ? outcome.value : null);
  const errors = outcomes.map((outcome) => "reason" in outcome ? outcome.reason : null);
  const failure = outcomes.find((outcome) => "reason" in outcome);
  if (!failure) return results;
  let error = errors.find(isFrameworkSignal) ?? failure.reason;
  if (isFrameworkSignal(error)) throw error;
  // It is about to be changed, and may be another call's error too, or a signal's reason.
  if (!(error instanceof DataSourceError) || error.results) error = copyOfError(error);
  error.results = results;
  error.errors = errors;
  throw attach(error, { toJSON });
}

/** An error is among its own `errors`, and JSON can have no circle. */
function toJSON(this: DataSourceError): object {
  const errors = this.errors?.map((error) =>
    error instanceof DataSourceError ? { ...error, results: undefined, errors: undefined } : error
  );
  return { ...this, errors };
}
