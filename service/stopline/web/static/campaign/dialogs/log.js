// The dialogs that log one event by hand.

import { invalid } from "../../shared/errors.js";
import { Choice, NoteField } from "../../shared/fields.js";
import { toDateInput } from "../../shared/format.js";
import { html } from "../../shared/html.js";
import { useCampaign } from "../context.js";
import { useEntry } from "../entry.js";
import { useUnitList } from "../unit-names.js";
import { checkedStart, isDated, StartField } from "../when.js";
import { EntryDialog } from "./entry-dialog.js";
import { EventFields, eventOf } from "./event-fields.js";

const EVENT_TYPES = [
  ["operating_time", "It ran"],
  ["start", "It went on test"],
  ["stop", "It came off test"],
];

/** Tell whether the form gives dated running time for a unit that the log does not know yet. */
function needsStart(form, view, units) {
  const name = form.text("unit");
  const isNew = name && !units.some(({ unit }) => unit === name);
  const { type, reading = "duration" } = form.values;
  const givesDuration = ["operating_time", "failure"].includes(type) && reading === "duration";
  return Boolean(isNew && givesDuration && form.text("amount") && isDated(form, view));
}

/** Refuse an event for "the whole lot" on the clock, where it would time one unit only. */
function requireUnitOnClock(event, { isOnClock, campaign }, units) {
  if (!isOnClock || event.unit) return;
  const hasUnnamed = units.some(({ unit }) => unit === null);
  const isSeveral = campaign.units > 1 || units.some(({ unit }) => unit !== null);
  // A log that already has an unnamed unit must still be able to stop it.
  if (isSeveral && !(hasUnnamed && event.type !== "start")) {
    throw invalid(
      "unit",
      "Name the unit: the clock times each unit by itself. To start or stop several, enter a round.",
    );
  }
}

/**
 * Draw a dialog that logs one event.
 * @param {Record<string, any>} props
 */
function Log({ entry, children, ...props }) {
  const view = useCampaign();
  const { form } = entry;
  const units = useUnitList(entry.wasRecovered)?.items;
  if (!units) return null;
  const asksStart = needsStart(form, view, units);
  const suggested = units.length ? null : view.campaign.started_at;
  function events() {
    const event = { ...eventOf(form, view), note: form.text("note") };
    requireUnitOnClock(event, view, units);
    if (!asksStart) return [event];
    const at = checkedStart("started", form.values.started ?? toDateInput(suggested), event.at);
    return [{ type: "start", unit: event.unit, group: form.text("group"), at }, event];
  }
  return html`<${EntryDialog} entry=${entry} events=${events} isRepeatable ...${props}>
    <${EventFields} units=${units.filter(({ unit }) => unit)}>${children}<//>
    ${asksStart && html`<${StartField} label="This new unit went on test" suggested=${suggested} />`}
    <${NoteField} label="Note (optional)" />
  <//>`;
}

/** Draw the dialog for running time, a start or a stop. `given` prefills its `type` or `unit`. */
export function LogTime(given) {
  const options = EVENT_TYPES.slice(useCampaign().isOnClock ? 1 : 0);
  const entry = useEntry("time", { type: options[0][0], ...given });
  return html`<${Log} entry=${entry} title="Log time" saved="The event is logged.">
    <${Choice} name="type" label="What happened" options=${options} />
  <//>`;
}

/** Draw the dialog for one failure. */
export function LogFailure() {
  const entry = useEntry("failure", { type: "failure" });
  const isBlank = !["unit", "amount", "mode", "note"].some(entry.form.text);
  const questions = () => [
    isBlank && "The form is empty, yet it counts one failure against the lot.",
  ];
  return html`<${Log} entry=${entry} title="Log a failure" saved="The failure is logged."
    questions=${questions} />`;
}

/** Draw the dialog for passed and failed trials. */
export function LogTrials() {
  const entry = useEntry("trials", { type: "trials" });
  return html`<${Log} entry=${entry} title="Log trials" saved="The trials are logged." />`;
}
