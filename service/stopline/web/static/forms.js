// What every form does: read its fields, send once at a time, and show a refusal at its field.

import { Outage, Refusal } from "./api.js";

/** crypto.randomUUID exists only over HTTPS and on localhost, and labs often have neither. */
export const randomHex = (bytes) =>
  Array.from(crypto.getRandomValues(new Uint8Array(bytes)), (byte) =>
    byte.toString(16).padStart(2, "0"),
  ).join("");

const READERS = {
  number: (input) => input.valueAsNumber,
  file: (input) => input.files[0],
  "datetime-local": (input) => new Date(input.value).toISOString(),
  "select-one": ({ value }) => (["true", "false"].includes(value) ? value === "true" : value),
};

/** The fields that are filled in, typed as the API wants them. */
export function valuesOf(form) {
  const filled = [...form.elements].filter((input) => input.name && input.value.trim());
  return Object.fromEntries(
    filled.map((input) => [input.name, READERS[input.type]?.(input) ?? input.value.trim()]),
  );
}

export const invalid = (field, detail) => new Refusal(422, { field, detail });

export function clearProblem(form) {
  form.querySelector(".problem").hidden = true;
  for (const input of form.elements) input.removeAttribute("aria-invalid");
}

const labelOf = (input) => input.labels[0].firstElementChild.textContent.split(/,| \(/)[0];

function showProblem(form, error) {
  const problem = form.querySelector(".problem");
  // The server names fields as the API does, and the user sees their labels.
  // A one-word name may be plain English, except where it opens the sentence.
  const message = error.message.replace(/\b[a-z]+(_[a-z]+)+\b|^[a-z]+\b/g, (name) =>
    form.elements[name]?.labels ? `“${labelOf(form.elements[name])}”` : name,
  );
  const advice = error instanceof Outage ? " Try again: nothing will count twice." : "";
  problem.textContent = message + advice;
  problem.hidden = false;
  const input = form.elements.namedItem(error.field?.split("[")[0] ?? "");
  if (input) {
    input.closest("details")?.setAttribute("open", "");
    input.setAttribute("aria-invalid", "true");
    input.focus();
  }
  problem.scrollIntoView({ block: "nearest" });
}

export function onSubmit(form, send) {
  form.addEventListener("submit", async (event) => {
    event.preventDefault();
    // Disabling the button instead would drop the keyboard's focus.
    if (form.hasAttribute("aria-busy")) return;
    form.setAttribute("aria-busy", "true");
    clearProblem(form);
    try {
      await send(valuesOf(form));
    } catch (error) {
      if (!(error instanceof Refusal || error instanceof Outage)) throw error;
      showProblem(form, error);
    } finally {
      form.removeAttribute("aria-busy");
    }
  });
  // A fast server answers between the halves of a double click.
  form.querySelector(".primary").addEventListener("click", (event) => {
    if (event.detail > 1) event.preventDefault();
  });
  form.querySelector("[data-cancel]")?.addEventListener("click", () => {
    form.closest("dialog").close();
  });
}
