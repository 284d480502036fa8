// Modal dialogs. One is open at a time, and each is a form.

import { useLayoutEffect, useRef } from "preact/hooks";
import { Form, Inputs, Problem, Submit, useForm } from "./form.js";
import { html } from "./html.js";
import { observable } from "./observable.js";
import { refreshNow } from "./polling.js";
import { toast } from "./toast.js";

const currentDialog = observable(/** @type {unknown} */ (null));
let dialogCount = 0;

/** Show `component` as the current dialog. */
export function openDialog(component, props = {}) {
  dialogCount += 1;
  currentDialog.set(html`<${component} key=${dialogCount} ...${props} />`);
}

/**
 * Return a click handler that opens a dialog. It ignores the second click of a double click, which
 * may land on a button that a closing dialog has just uncovered.
 */
export const dialogOpener =
  (component, props = {}) =>
  (event) =>
    event.detail < 2 && openDialog(component, props);

/** Close the current dialog. */
export function closeDialog() {
  // Closing it first gives the focus back to the button that opened it.
  document.querySelector("dialog")?.close();
  currentDialog.set(null);
}

/** Close the dialog after a successful save, show `message`, and refresh the page's data. */
export function finishDialog(message) {
  closeDialog();
  toast(message);
  refreshNow();
}

/** Draw the current dialog. A page includes this once; leaving the page closes the dialog. */
export function Dialogs() {
  useLayoutEffect(() => () => currentDialog.set(null), []);
  return currentDialog.useValue();
}

/**
 * Draw a modal form. `verb` labels the submit button, and `leave` the button that closes it.
 * @param {Record<string, any>} props
 */
export function Dialog({
  title,
  verb,
  form,
  onSubmit,
  children,
  isLocked,
  otherButton,
  leave = "Cancel",
}) {
  const element = useRef(/** @type {HTMLDialogElement | null} */ (null));
  const empty = useForm();
  useLayoutEffect(() => element.current?.showModal(), []);
  return html`<dialog ref=${element} aria-labelledby="dialog-title" onCancel=${closeDialog}>
    <${Form} form=${form ?? empty} onSubmit=${onSubmit}>
      <h2 id="dialog-title">${title}</h2>
      <${Inputs} isLocked=${isLocked}>${children}<//>
      <${Problem} />
      <div class="buttons">
        <button type="button" onClick=${closeDialog}>${leave}</button>
        ${otherButton}
        ${verb && html`<${Submit}>${verb}<//>`}
      </div>
    <//>
  </dialog>`;
}
