// The frame of every dialog that sends events.

import { Dialog, finishDialog } from "../../shared/dialog.js";
import { html } from "../../shared/html.js";
import { Effect } from "../entry.js";
import { TIME_FIELDS } from "../events.js";

const fieldOf = (field) => (TIME_FIELDS.includes(field) ? "amount" : field);

/**
 * Draw a dialog that saves `events()` through `entry`, and then shows the message `saved`.
 * @param {Record<string, any>} props
 */
export function EntryDialog({ entry, title, verb = "Save", events, question, saved, children }) {
  async function submit() {
    if (await entry.save(events, { fieldOf, question })) finishDialog(saved);
  }
  return html`<${Dialog} title=${title} form=${entry.form} onSubmit=${submit}
    verb=${entry.effect ? "Confirm and save" : verb}>
    ${children}
    <${Effect} effect=${entry.effect} />
  <//>`;
}
