import type { WriteState } from "abeyance/react";

/** The server's messages about one field. With no `field`, those about the whole form. */
export function Messages(
  { of: { error, fieldErrors }, field }: { of: WriteState; field?: string },
) {
  const isGeneral = !field && !Object.keys(fieldErrors).length;
  const text = isGeneral ? error?.message : fieldErrors[field ?? "non_field_errors"]?.join(" ");
  return <span className="error" data-field={field ?? ""} role="alert">{text}</span>;
}
