// The frame of every dialog that sends events.

import { useLayoutEffect } from "preact/hooks";
import { Dialog, finishDialog } from "../../shared/dialog.js";
import { html } from "../../shared/html.js";
import { EntryState } from "../entry.js";
import { TIME_FIELDS } from "../events.js";

const fieldOf = (field) => (TIME_FIELDS.includes(field) ? "amount" : field);

/**
 * Draw a dialog that saves `events()` through `entry`, and then shows the message `saved`.
 * If a save with no answer turns out to be stored, an `isRepeatable` dialog stays open and says so.
 * @param {Record<string, any>} props
 */
export function EntryDialog({
  entry,
  title,
  verb = "Save",
  events,
  questions,
  saved,
  isRepeatable,
  children,
}) {
  async function submit() {
    if (await entry.save(events, { fieldOf, questions })) finishDialog(saved);
  }
  useLayoutEffect(() => {
    if (entry.wasRecovered && !isRepeatable) finishDialog(saved);
  }, [entry.wasRecovered]);
  return html`<${Dialog} title=${title} form=${entry.form} onSubmit=${submit}
    isLocked=${entry.isLocked} verb=${entry.effect ? "Confirm and save" : verb}>
    ${children}
    <${EntryState} entry=${entry} />
  <//>`;
}
