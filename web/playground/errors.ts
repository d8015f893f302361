import { byId } from "./dom.ts";

/** Something that the person can mend, and the field to mend it in. */
export class FieldError extends Error {
  constructor(message: string, readonly field?: string) {
    super(message);
  }
}

export function clearErrors(): void {
  for (const slot of document.querySelectorAll(".error")) slot.textContent = "";
  for (const control of document.querySelectorAll("[aria-invalid]")) control.removeAttribute("aria-invalid");
}

/** An error goes when its field is edited, since it may no longer be true. */
export function clearErrorsOnEdit(): void {
  document.addEventListener("input", ({ target }) => {
    if ((target as Element).closest(".field")?.querySelector(".error:not(:empty)")) clearErrors();
  });
  byId("paint").addEventListener("change", clearErrors);
}

/** Shows an error beside its field and goes there, or shows it beside the button if no field is at fault. */
export function showError(error: unknown): void {
  const { message, field } = error as FieldError, slot = field ? document.getElementById(`${field}-error`) : null;
  const name = field && slot && !slot.closest("[hidden]") ? field : "run", control = byId(name);
  byId(`${name}-error`).textContent = message;
  if (control.matches("input, select, textarea")) control.setAttribute("aria-invalid", "true");
  for (const fold of document.querySelectorAll("details")) fold.open ||= fold.contains(control);
  control.focus({ preventScroll: true });
  byId(`${name}-error`).scrollIntoView({ block: "nearest" });
}
