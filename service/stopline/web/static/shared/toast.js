// Shows a short message that confirms an action, and hides it after a few seconds.

import { isRequestError } from "./errors.js";
import { html } from "./html.js";
import { observable } from "./observable.js";
import { refreshNow } from "./polling.js";

const VISIBLE_MILLISECONDS = 6000;

const message = observable("");
let timer;

/** Show `text` at the bottom of the screen. */
export function toast(text) {
  message.set(text);
  clearTimeout(timer);
  timer = setTimeout(() => message.set(""), VISIBLE_MILLISECONDS);
}

export const Toast = () => html`<p id="toast" role="status">${message.useValue()}</p>`;

/** Run the action of a button that has no form, and show `success` or the error as a toast. */
export async function runWithToast(act, success) {
  try {
    await act();
    toast(success);
    refreshNow();
  } catch (error) {
    if (!isRequestError(error)) throw error;
    toast(`That did not work. ${error.message}`);
  }
}
