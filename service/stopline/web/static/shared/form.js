// Form state and submission: keeps the typed values, sends once at a time, and shows errors.

import { createContext } from "preact";
import { useContext, useLayoutEffect, useRef, useState } from "preact/hooks";
import { invalid, isRequestError, Outage, withLabels } from "./errors.js";
import { fromDateInput } from "./format.js";
import { html } from "./html.js";
import { tryNumber } from "./numbers.js";

/** Return functions that convert typed values for the API. A blank gives undefined. */
export function valueReader(values) {
  const text = (name) => values[name]?.trim() || undefined;
  return {
    values,
    text,
    instant(name, zone) {
      if (!text(name)) return undefined;
      if (Number.isNaN(Date.parse(`${values[name]}Z`))) throw invalid(name, "Check the year.");
      return fromDateInput(values[name], zone);
    },
    number(name, options = {}) {
      const { value, error } = tryNumber(values[name] ?? "", options);
      if (error) throw invalid(name, error.message);
      return value;
    },
  };
}

/**
 * Keep a form's values as typed, and its last error. `initial` is the values, or a function that
 * returns them.
 * @param {Record<string, any> | (() => Record<string, any>)} [initial]
 */
export function useForm(initial = {}) {
  const [values, setValues] = useState(initial);
  const [problem, setProblem] = useState(
    /** @type {import("./errors.js").Refusal | Outage | null} */ (null),
  );
  return {
    ...valueReader(values),
    problem,
    setProblem,
    set: (changes) => setValues((before) => ({ ...before, ...changes })),
    reset(fresh) {
      setValues(fresh);
      setProblem(null);
    },
  };
}

/** @typedef {ReturnType<typeof useForm>} FormState */

const FormContext = createContext(/** @type {FormState} */ (/** @type {unknown} */ (null)));
const SavingContext = createContext(false);

export const useCurrentForm = () => useContext(FormContext);

/** Return the name of the field that an error is about, without a list index. */
export const fieldAtFault = (problem) => problem?.field?.replace(/\[\d+\]$/, "");

/**
 * Draw a form that calls `onSubmit` once at a time, and records a refusal or outage that it throws.
 * @param {{form: FormState, onSubmit: () => unknown, children: any}} props
 */
export function Form({ form, onSubmit, children, ...attributes }) {
  const isBusy = useRef(false);
  const [isSaving, setSaving] = useState(false);
  const focused = useRef(/** @type {any} */ (null));
  useLayoutEffect(() => {
    // An input that was disabled during the save has lost the focus.
    if (!isSaving && document.activeElement === document.body) focused.current?.focus();
  }, [isSaving]);
  async function submit(event) {
    event.preventDefault();
    // Disabling the button instead would drop the keyboard's focus.
    if (isBusy.current) return;
    isBusy.current = true;
    focused.current = document.activeElement;
    setSaving(true);
    form.setProblem(null);
    try {
      await onSubmit();
    } catch (error) {
      if (!isRequestError(error)) throw error;
      form.setProblem(error);
    } finally {
      isBusy.current = false;
      setSaving(false);
    }
  }
  return html`<${FormContext.Provider} value=${form}>
    <${SavingContext.Provider} value=${isSaving}>
      <form onSubmit=${submit} aria-busy=${isSaving || undefined} ...${attributes}>${children}</form>
    <//>
  <//>`;
}

/**
 * Disable the inputs inside while the form is being saved, or while `isLocked`. What was typed
 * then would be neither saved nor kept.
 */
export function Inputs({ isLocked, children }) {
  const isSaving = useContext(SavingContext);
  return html`<fieldset class="inputs" disabled=${isSaving || isLocked}>${children}</fieldset>`;
}

/** Return the label of the input `name`, without its unit or "(optional)". */
const labelIn = (elements, name) =>
  elements.namedItem(name)?.labels?.[0]?.textContent.split(/,| \(/)[0];

/** Show the form's error, and move the focus to the field at fault. */
export function Problem() {
  const { problem } = useCurrentForm();
  const shown = useRef(/** @type {HTMLElement | null} */ (null));
  const elements = shown.current?.closest("form")?.elements;
  useLayoutEffect(() => {
    if (!problem) return;
    const input = elements?.namedItem(fieldAtFault(problem) ?? "");
    shown.current?.scrollIntoView({ block: "nearest" });
    if (!(input instanceof HTMLElement)) return;
    input.closest("details")?.setAttribute("open", "");
    input.focus();
  }, [problem]);
  const advice = problem instanceof Outage && " Try again: nothing will count twice.";
  return html`<p class="problem" role="alert" ref=${shown} hidden=${!problem}>
    ${problem && elements && withLabels(problem.message, (name) => labelIn(elements, name))}${advice}
  </p>`;
}

/**
 * Draw the submit button. It ignores a double click and a held key, because a fast server answers
 * between the two presses and the second would then confirm the first.
 */
export function Submit({ children }) {
  const ignoreRepeat = (event) => (event.detail > 1 || event.repeat) && event.preventDefault();
  return html`<button class="primary" onClick=${ignoreRepeat} onKeyDown=${ignoreRepeat}>${children}</button>`;
}
