// The fields for a campaign's settings: all that can be amended, such as its name and dates.

import { useState } from "preact/hooks";
import { Choice, DateField, Field, NumberField } from "./fields.js";
import { useCurrentForm } from "./form.js";
import { BROWSER_ZONE, labelFromName, toDateInput } from "./format.js";
import { html } from "./html.js";
import { BROWSER_DECIMAL, fromPercent, toInputText, toPercent } from "./numbers.js";
import { CATALOGUE } from "./widgets.js";

const CHECKS = [
  ["hold", "Holds the decision"],
  ["warn", "Is only listed"],
];
const DETAILS = Object.entries(CATALOGUE.details);
const DATES = ["started_at", "deadline"];
const DEFAULT_AT_RISK_BELOW = 0.2;

/** The values of `reported_time`, in a lab's words. */
export const REPORTED_TIMES = [
  ["running", "Stops: a meter on the unit"],
  ["elapsed", "Runs on: a rig timer or calendar"],
];

/** Return the zone in which the form's dates are written. */
const zoneOf = (values) => values.time_zone || BROWSER_ZONE;

/** Return the form's values for the settings of an existing campaign. */
export function settingValues({ name, definition, at_risk_below: atRisk }) {
  const details = DETAILS.map(([key]) => [`details.${key}`, definition.details?.[key]]);
  const dates = DATES.map((date) => [date, toDateInput(definition[date], zoneOf(definition))]);
  return {
    name,
    checks: definition.checks === CHECKS[0][0] ? undefined : definition.checks,
    time_zone: definition.time_zone,
    storedDates: Object.fromEntries(DATES.map((date) => [date, definition[date]])),
    units: toInputText(definition.units),
    reported_time: definition.reported_time,
    silent_after: toInputText(definition.silent_after && definition.silent_after / 60),
    min_time_per_unit: toInputText(definition.min_time_per_unit),
    at_risk_below: atRisk === DEFAULT_AT_RISK_BELOW ? "" : toInputText(toPercent(atRisk)),
    ...Object.fromEntries([...dates, ...details]),
  };
}

/** Convert the form's settings to the API's fields. */
export function settingsOf(form, unit) {
  const number = (name, options) => form.number(name, { decimal: BROWSER_DECIMAL, ...options });
  const minutes = number("silent_after", { unit: "min" });
  return {
    name: form.text("name"),
    checks: form.text("checks"),
    time_zone: form.text("time_zone"),
    started_at: form.instant("started_at", zoneOf(form.values)),
    deadline: form.instant("deadline", zoneOf(form.values)),
    units: number("units", { whole: true }),
    reported_time: form.text("reported_time"),
    silent_after: minutes && 60 * minutes,
    min_time_per_unit: unit === "trials" ? undefined : number("min_time_per_unit", { unit }),
    // In an amendment, an emptied field must become the default again: the API cannot clear it.
    at_risk_below:
      fromPercent(form.number("at_risk_below", { unit: "%" })) ??
      (form.values.storedDates && DEFAULT_AT_RISK_BELOW),
    details: Object.fromEntries(DETAILS.map(([key]) => [key, form.text(`details.${key}`)])),
  };
}

/** Draw the question whether a unit's reported time stops when it fails. */
export const ReportedTimeChoice = () => html`<${Choice} name="reported_time"
  label="When a unit fails, its time" options=${[["", "Not known yet"], ...REPORTED_TIMES]}
  hint="Time that runs on until somebody notices is not all counted." />`;

/** Draw the choice of time zone. A stored date keeps its instant, and is rewritten in the new zone. */
function TimeZoneChoice() {
  const { values, set } = useCurrentForm();
  const names = new Set([
    zoneOf(values),
    BROWSER_ZONE,
    "UTC",
    ...Intl.supportedValuesOf("timeZone"),
  ]);
  const options = [...names].sort().map((zone) => [zone, zone.replaceAll("_", " ")]);
  function change({ currentTarget: { value: zone } }) {
    const rewritten = Object.entries(values.storedDates ?? {})
      .filter(([date, instant]) => values[date] === toDateInput(instant, zoneOf(values)))
      .map(([date, instant]) => [date, toDateInput(instant, zone || BROWSER_ZONE)]);
    set({ time_zone: zone, ...Object.fromEntries(rewritten) });
  }
  return html`<${Choice} name="time_zone" label="Time zone" onInput=${change}
    options=${[["", "None: the report uses UTC"], ...options]}
    hint="Of the dates on these pages and in the report." />`;
}

/** Draw a folded section. It starts open if one of the fields `names` has a value. */
export function Folded({ title, names, open, children, ...attributes }) {
  const form = useCurrentForm();
  const [startsOpen] = useState(open || names.some(form.text));
  return html`<details open=${startsOpen} ...${attributes}>
    <summary>${title}</summary>
    <div class="fields">${children}</div>
  </details>`;
}

/** Draw the settings. A closed campaign shows only those that cannot change its decision. */
export const SettingFields = ({
  unit,
  countsTrials,
  isClosed,
  withUnits,
  testType,
  children,
}) => html`
  <div class="fields">
    <${Field} name="name" label="Name" required maxlength="200" placeholder="e.g. Meter lot 42" />
    ${
      !isClosed &&
      html`<${DateField} name="started_at" label="Start (optional)"
        hint=${!countsTrials && "Lets mistyped times be caught."} />
      ${testType !== "cusum" && html`<${DateField} name="deadline" label="Deadline (optional)" />`}`
    }
    <${TimeZoneChoice} />
    ${
      !isClosed &&
      withUnits &&
      html`<${NumberField} name="units" label="Units on test" whole decimal=${BROWSER_DECIMAL} />
      <${ReportedTimeChoice} />`
    }
    ${children}
  </div>
  <${Folded} title="Checks and alarms" hidden=${isClosed}
    names=${["checks", "min_time_per_unit", "silent_after", "at_risk_below"]}>
    <${Choice} name="checks" label="A doubt about the log" options=${CHECKS} />
    ${
      !countsTrials &&
      testType === "demonstration" &&
      html`<${NumberField} name="min_time_per_unit" label="Least time for each unit" unit=${unit}
      decimal=${BROWSER_DECIMAL} hint="No final accept before each has run this." />`
    }
    <${NumberField} name="silent_after" label="Silence alarm" unit="min" decimal=${BROWSER_DECIMAL}
      hint="Flags a unit that sends nothing for so long." />
    ${
      testType !== "cusum" &&
      html`<${NumberField} name="at_risk_below" label="At-risk alarm" unit="%"
      placeholder=${toPercent(DEFAULT_AT_RISK_BELOW)}
      hint="When the chance of acceptance falls below it." />`
    }
  <//>`;

/** Draw the optional details that the report prints, such as the laboratory and the customer. */
export const ReportDetailFields = ({ open }) => html`<${Folded} title="Details for the report"
  open=${open} names=${DETAILS.map(([key]) => `details.${key}`)}>
  ${DETAILS.map(
    ([key, hint]) => html`<${Field} as="textarea" rows="1" maxlength="4000" name="details.${key}"
      label=${labelFromName(key)} hint=${hint} />`,
  )}
<//>`;
