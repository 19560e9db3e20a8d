/**
 * Sends a form's fields to `submit`, and shows each error beside its field.
 *
 * @param {HTMLFormElement} form
 * @param {(fields: Record<string, FormDataEntryValue>) => Promise<unknown>} submit
 */
export function handleForm(form, submit) {
  form.addEventListener("submit", async (event) => {
    event.preventDefault();
    let errors = {};
    try {
      await submit(Object.fromEntries(new FormData(form)));
      form.reset();
    } catch (error) {
      errors = { ...error.fieldErrors };
      if (!Object.keys(errors).length) errors.non_field_errors = [error.message];
    }
    const general = Object.keys(errors).flatMap((name) => form.elements[name] ? [] : errors[name]);
    for (const slot of form.querySelectorAll("[data-field]")) {
      const { field } = slot.dataset;
      slot.textContent = (field ? errors[field] ?? [] : general).join(" ");
      form.elements[field]?.setAttribute("aria-invalid", field in errors);
    }
  });
}
