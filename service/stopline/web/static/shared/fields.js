// Form fields. Each has the API's name for its value, so that a refusal can point at it.

import { useId } from "preact/hooks";
import { fieldAtFault, useCurrentForm } from "./form.js";
import { classes, html } from "./html.js";
import { tryNumber } from "./numbers.js";

/** Return the attributes that bind an input to the form's value `name`. */
export function useControl(name) {
  const form = useCurrentForm();
  return {
    name,
    value: form.values[name] ?? "",
    onInput: (event) => form.set({ [name]: event.currentTarget.value }),
    "aria-invalid": fieldAtFault(form.problem) === name || undefined,
  };
}

/**
 * Draw a labelled input with an optional hint. `as` names another element, such as "select".
 * @param {Record<string, any>} props
 */
export function Field({ name, label, hint, as: tag = "input", wide, children, ...attributes }) {
  const id = useId();
  return html`<div class=${classes("field", wide && "wide")}>
    <label for=${id}>${label}</label>
    <${tag} id=${id} autocomplete="off" aria-describedby=${hint && `${id}-hint`}
      ...${useControl(name)} ...${attributes}>${children}<//>
    ${hint && html`<small id="${id}-hint">${hint}</small>`}
  </div>`;
}

/** Draw a drop-down list. `options` are [value, label] pairs, and the first is the default. */
export function Choice({ name, options, ...props }) {
  const value = useCurrentForm().values[name] ?? options[0]?.[0];
  return html`<${Field} as="select" name=${name} value=${value} ...${props}>
    ${options.map(([each, words]) => html`<option key=${each} value=${each}>${words}</option>`)}
  <//>`;
}

/** Draw a field for a number. It shows how the text was read when that is not obvious. */
export function NumberField({ name, label, unit, whole, signed, decimal, hint, ...props }) {
  const typed = useCurrentForm().values[name] ?? "";
  const { value, error } = tryNumber(typed, { unit, whole, signed, decimal });
  const interpreted = value?.toLocaleString("en-US", {
    maximumSignificantDigits: 12,
    useGrouping: false,
  });
  const isPlain = interpreted === undefined || interpreted === typed.trim();
  const feedback = error
    ? html`<span class="doubtful">${error.message}</span>`
    : !isPlain && html`<span class="understood">Read as ${interpreted} ${unit}</span>`;
  // Padding the hint keeps the form from jumping under a finger when the reading appears.
  return html`<${Field} name=${name} label=${unit ? `${label}, ${unit}` : label}
    inputmode=${whole ? "numeric" : signed ? "text" : "decimal"} hint=${feedback || hint || "\u00a0"}
    ...${props} />`;
}

/** The `max` of a date field. Without one, browsers let the year run on to six digits. */
export const LATEST_DATE = "9999-01-01T00:00";

export const DateField = (props) =>
  html`<${Field} type="datetime-local" step="1" max=${LATEST_DATE} ...${props} />`;

export const NoteField = (props) =>
  html`<${Field} name="note" maxlength="2000" wide ...${props} />`;

/** Draw checkboxes whose ticked values are stored as one list. */
export function CheckboxGroup({ name, legend, options }) {
  const form = useCurrentForm();
  const ticked = form.values[name] ?? [];
  const toggle = (value, on) =>
    form.set({ [name]: on ? [...ticked, value] : ticked.filter((each) => each !== value) });
  return html`<fieldset class="checks">
    <legend>${legend}</legend>
    ${options.map(
      ([value, words]) => html`<label key=${value} class="pick">
        <input type="checkbox" checked=${ticked.includes(value)}
          onChange=${(event) => toggle(value, event.currentTarget.checked)} />${words}
      </label>`,
    )}
  </fieldset>`;
}
