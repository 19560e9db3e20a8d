import type { DataSourceError } from "abeyance";
import type { WriteState } from "abeyance/react";

/** The server's messages about one field. With no `field`, those about the whole form. */
export function Messages(
  { of: { error, fieldErrors }, field }: { of: WriteState; field?: string },
) {
  const isGeneral = !field && !Object.keys(fieldErrors).length;
  const text = isGeneral ? error?.message : fieldErrors[field ?? "non_field_errors"]?.join(" ");
  return <span className="error" data-field={field ?? ""} role="alert">{text}</span>;
}

/** Why a read has failed. Having no network is no problem while there is data to show. */
export function Problem(
  { error, hasData, onRetry }: { error?: DataSourceError; hasData: boolean; onRetry(): unknown },
) {
  const isUnreachable = error?.status === 0;
  if (!error || isUnreachable && hasData) return null;
  return (
    <p className="row problem" role="alert">
      <span className="error wide">
        {isUnreachable ? "This has not been downloaded." : error.message}
      </span>
      <button type="button" className="pill" onClick={onRetry}>Try again</button>
    </p>
  );
}
