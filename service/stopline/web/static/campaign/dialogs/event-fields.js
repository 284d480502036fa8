// The fields of one event, used to log it and to correct it.

import { invalid } from "../../shared/errors.js";
import { Choice, Field, NumberField } from "../../shared/fields.js";
import { useCurrentForm } from "../../shared/form.js";
import { html } from "../../shared/html.js";
import { useCampaign } from "../context.js";
import { NewRecordFields, recordOf } from "../review/record.js";
import { UnitNames } from "../unit-names.js";
import { entryTime, WhenField } from "../when.js";

export const READINGS = [
  ["duration", "Time since the last report"],
  ["meter", "A meter's reading"],
  ["age", "Total time on test"],
];
const READINGS_BY_TYPE = { start: ["meter"], stop: ["meter", "age"], heartbeat: [] };
const FOUND_OPTIONS = [
  ["", "Choose"],
  ["seen", "Seen: I know when it failed"],
  ["found", "Found: it failed at an unknown time"],
];
const FOUND_HINTS = {
  seen: "Give the time of the failure itself.",
  found: "It failed within the time given here, or else within its last report.",
};

const readingsOf = (type, view) =>
  READINGS.filter(([name]) => !view.isOnClock && (READINGS_BY_TYPE[type]?.includes(name) ?? true));

/** The way of giving time that was chosen, or else the first that suits the event. */
function readingOf({ type, reading }, view) {
  const offered = readingsOf(type, view).map(([name]) => name);
  return offered.includes(reading) ? reading : offered[0];
}

function UnitField({ units = /** @type {Api["UnitRow"][]} */ ([]) }) {
  const { campaign, countsTrials, isOnClock } = useCampaign();
  const form = useCurrentForm();
  const typed = form.text("unit");
  const isNew = typed && units.length > 0 && !units.some(({ unit }) => unit === typed);
  function choose({ currentTarget: { value: name } }) {
    // A unit that reports by meter is most likely being read by it again.
    const { reports } = units.find(({ unit }) => unit === name) ?? {};
    form.set({ unit: name, ...(reports && !form.text("amount") && { reading: reports }) });
  }
  const isNamed = units.length > 0 || campaign.definition.weibull_shape;
  const ifEmpty = isOnClock ? "To start several, enter a round." : "Leave empty for the whole lot.";
  const usual = countsTrials ? "Optional." : isNamed ? "\u00a0" : ifEmpty;
  return html`<${Field} name="unit" label="Unit" list="unit-names" maxlength="200" onInput=${choose}
      hint=${isNew ? html`<span class="doubtful">No unit has this name yet.</span>` : usual} />
    <${UnitNames} units=${units} />`;
}

const TrialFields = ({ units }) => html`
  <${NumberField} name="passed" label="Passed" whole />
  <${NumberField} name="failed" label="Failed" whole />
  <${UnitField} units=${units} />
  <${WhenField} />`;

/** Tell whether the form reports a failure, or a count of failures other than 0. */
const hasFailures = ({ type, failures, failed }) =>
  type === "failure" || /[1-9]/.test({ operating_time: failures, trials: failed }[type] ?? "");

/** Draw the fields for the type of event in the form. */
export function EventFields({ units, timeFirst, children }) {
  const view = useCampaign();
  const { values } = useCurrentForm();
  const { type } = values;
  const record = hasFailures(values) && html`<${NewRecordFields} />`;
  if (type === "trials")
    return html`<div class="fields two"><${TrialFields} units=${units} /></div>${record}`;
  const reading = readingOf(values, view);
  const hint = { operating_time: "", failure: "Leave empty if it is logged already." }[type];
  const groups = [["", "The unit's own"], ...view.groups.map((name) => [name, name])];
  return html`<div class="fields two">
    <${UnitField} units=${units} />
    ${children}
    ${
      type === "failure" &&
      html`<${Choice} name="found" label="Seen or found?" options=${FOUND_OPTIONS}
      hint=${FOUND_HINTS[values.found] ?? "A failure noticed at a round was found."} />`
    }
    ${
      reading &&
      html`<${NumberField} name="amount" label="Time" unit=${view.unit} hint=${hint ?? "Optional."}
        autofocus=${timeFirst} />
      <${Choice} name="reading" label="That time is" value=${reading}
        options=${readingsOf(type, view)} />`
    }
    ${reading !== "age" && html`<${WhenField} />`}
    ${
      type === "operating_time" &&
      html`<${NumberField} name="failures" label="Failures found in it" whole hint="Optional." />`
    }
    ${view.campaign.spec && html`<${Field} name="lot" label="Lot" maxlength="200" hint="Needed once for each part, if there are several lots." />`}
    ${view.groups.length > 0 && html`<${Choice} name="group" label="Group" options=${groups} />`}
  </div>
  ${record}`;
}

/** Build the event from those fields. */
export function eventOf(form, view) {
  const { type, found } = form.values;
  const count = (name) => form.number(name, { whole: true });
  const record = recordOf(form, hasFailures(form.values));
  const event = { type, unit: form.text("unit"), at: entryTime(form, view), ...record };
  if (type === "trials") {
    const [passed, failed] = [count("passed"), count("failed")];
    if (!passed && !failed) throw invalid("passed", "Give the trials that passed, or that failed.");
    return { ...event, passed: passed || undefined, failed: failed || undefined };
  }
  if (type === "failure" && !found) {
    throw invalid("found", "Say whether the failure was seen as it happened, or found later.");
  }
  const reading = readingOf(form.values, view);
  const time = reading && form.number("amount", { unit: view.unit });
  if (type === "operating_time" && time === undefined) {
    throw invalid("amount", "Give the time that it ran.");
  }
  return {
    ...event,
    ...(time !== undefined && { [reading]: time }),
    ...(reading === "age" && { at: undefined }),
    group: form.text("group"),
    lot: form.text("lot"),
    found: (type === "failure" && found === "found") || undefined,
    failures: (type === "operating_time" && count("failures")) || undefined,
  };
}
