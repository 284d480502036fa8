// The fields for a campaign's settings: all that can be amended, such as its name and dates.

import { Choice, DateField, Field, NumberField } from "./fields.js";
import { labelFromName, toDateInput } from "./format.js";
import { html } from "./html.js";
import { fromPercent, toInputText, toPercent } from "./numbers.js";
import { CATALOGUE } from "./widgets.js";

const CHECKS = [
  ["hold", "Holds the decision"],
  ["warn", "Is only listed"],
];
const DETAILS = Object.entries(CATALOGUE.details);

/** Return the form's values for the settings of an existing campaign. */
export function settingValues({ name, definition: stated, at_risk_below: atRisk }) {
  const details = DETAILS.map(([key]) => [`details.${key}`, stated.details?.[key]]);
  return {
    name,
    checks: stated.checks,
    started_at: toDateInput(stated.started_at),
    deadline: toDateInput(stated.deadline),
    units: toInputText(stated.units),
    silent_after: toInputText(stated.silent_after && stated.silent_after / 60),
    min_time_per_unit: toInputText(stated.min_time_per_unit),
    at_risk_below: toInputText(toPercent(atRisk)),
    ...Object.fromEntries(details),
  };
}

/** Convert the form's settings to the API's fields. */
export function settingsOf(form, unit) {
  const minutes = form.number("silent_after", { unit: "min" });
  return {
    name: form.text("name"),
    checks: form.text("checks"),
    started_at: form.instant("started_at"),
    deadline: form.instant("deadline"),
    units: form.number("units", { whole: true }),
    silent_after: minutes && 60 * minutes,
    min_time_per_unit: form.number("min_time_per_unit", { unit }),
    at_risk_below: fromPercent(form.number("at_risk_below", { unit: "%" })),
    details: Object.fromEntries(DETAILS.map(([key]) => [key, form.text(`details.${key}`)])),
  };
}

/** Draw the settings. A closed campaign shows only those that cannot change its decision. */
export const SettingFields = ({ unit, countsTrials, isClosed, withUnits, children }) => html`
  <div class="fields">
    <${Field} name="name" label="Name" required maxlength="200" placeholder="e.g. Meter lot 42" />
    ${children}
    ${
      !isClosed &&
      html`<${DateField} name="started_at" label="Start (optional)"
        hint=${countsTrials ? "Your local time." : "Lets mistyped times be caught."} />
      <${DateField} name="deadline" label="Deadline (optional)" hint="Your local time." />
      ${withUnits && html`<${NumberField} name="units" label="Units on test" whole />`}`
    }
  </div>
  <details hidden=${isClosed}>
    <summary>Checks and alarms</summary>
    <div class="fields">
      <${Choice} name="checks" label="A doubt about the log" options=${CHECKS} />
      ${
        !countsTrials &&
        html`<${NumberField} name="min_time_per_unit" label="Least time for each unit" unit=${unit}
        hint="No final accept before each has run this." />`
      }
      <${NumberField} name="silent_after" label="Silence alarm" unit="min"
        hint="Flags a unit that sends nothing for so long." />
      <${NumberField} name="at_risk_below" label="At-risk alarm" unit="%" placeholder="20"
        hint="When the chance of acceptance falls below it." />
    </div>
  </details>`;

/** Draw the optional details that the report prints, such as the laboratory and the customer. */
export const ReportDetailFields = ({ open }) => html`<details open=${open}>
  <summary>Details for the report</summary>
  <div class="fields">
    ${DETAILS.map(
      ([key, hint]) => html`<${Field} as="textarea" rows="1" maxlength="4000" name="details.${key}"
        label=${labelFromName(key)} hint=${hint} />`,
    )}
  </div>
</details>`;
