// The dialogs that log one event by hand.

import { Choice, NoteField } from "../../shared/fields.js";
import { html } from "../../shared/html.js";
import { useCampaign } from "../context.js";
import { useEntry } from "../entry.js";
import { EntryDialog } from "./entry-dialog.js";
import { EventFields, eventOf } from "./event-fields.js";

const EVENT_TYPES = [
  ["operating_time", "It ran"],
  ["start", "It went on test"],
  ["stop", "It came off test"],
];

/** @param {Record<string, any>} props */
function Log({ entry, noteLabel = "Note (optional)", children, ...props }) {
  const view = useCampaign();
  const events = () => [{ ...eventOf(entry.form, view), note: entry.form.text("note") }];
  return html`<${EntryDialog} entry=${entry} events=${events} ...${props}>
    <${EventFields}>${children}<//>
    <${NoteField} label=${noteLabel} />
  <//>`;
}

export function LogTime(given) {
  const options = EVENT_TYPES.slice(useCampaign().isOnClock ? 1 : 0);
  const entry = useEntry("time", { type: options[0][0], ...given });
  return html`<${Log} entry=${entry} title="Log time" saved="The event is logged.">
    <${Choice} name="type" label="What happened" options=${options} />
  <//>`;
}

export function LogFailure() {
  const entry = useEntry("failure", { type: "failure" });
  const isBlank = !["unit", "amount", "note"].some(entry.form.text);
  return html`<${Log} entry=${entry} title="Log a failure" saved="The failure is logged."
    noteLabel="What failed (optional)"
    question=${isBlank ? "The form is empty, yet it counts one failure against the lot." : ""} />`;
}

export function LogTrials() {
  const entry = useEntry("trials", { type: "trials" });
  return html`<${Log} entry=${entry} title="Log trials" saved="The trials are logged." />`;
}
