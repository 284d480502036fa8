// The card for a test to a specification, such as "3 lots of 77 parts, 1,000 h, no failure".

import { invalid } from "../shared/errors.js";
import { Choice, Field, NumberField } from "../shared/fields.js";
import { useCurrentForm } from "../shared/form.js";
import { amount, countOf, number } from "../shared/format.js";
import { html } from "../shared/html.js";
import {
  BROWSER_DECIMAL,
  fromPercent,
  toInputText,
  toPercent,
  tryNumber,
} from "../shared/numbers.js";
import { caution, Facts } from "../shared/widgets.js";
import { postPlan, Stresses, stressesOf, stressValues } from "./stresses.js";

const STRESS_OPTIONS = [
  ["", "None stated"],
  ["one", "A factor or a model"],
];
const COUNTS = ["lots", "units", "allowed_failures"];

const unitOf = (values) => values.time_unit?.trim() || "h";

function Fields() {
  const { values } = useCurrentForm();
  const [unit, decimal] = [unitOf(values), BROWSER_DECIMAL];
  // Groups, chosen on another card, do not apply here.
  const stressed = values.stressed === "one" ? "one" : "";
  return html`<div class="fields">
      <${NumberField} name="spec.lots" label="Lots" whole required decimal=${decimal} />
      <${NumberField} name="spec.units" label="Parts in each lot" whole required decimal=${decimal} />
      <${NumberField} name="spec.duration" label="Duration" unit=${unit} required decimal=${decimal}
        hint="Real time on test." />
      <${NumberField} name="spec.allowed_failures" label="Failures allowed" whole decimal=${decimal}
        hint="Over all lots." />
      <${Field} name="spec.readouts" label="Read-outs at (optional)" placeholder="e.g. 168 500"
        hint="In ${unit}, separated by spaces." />
      <${Field} name="time_unit" label="Time unit" required maxlength="20" hint="h, d, cycles…" />
      <${NumberField} name="confidence" label="Confidence" unit="%" decimal=${decimal}
        hint="Of the bounds. It does not affect the result." />
      <${Choice} name="stressed" label="Acceleration" options=${STRESS_OPTIONS} value=${stressed}
        hint="Gives the FIT rate." />
    </div>
    ${stressed && html`<${Stresses} />`}`;
}

/** Parse ages that are separated by spaces, semicolons, or commas with a space after them. */
function readoutsOf(text, unit) {
  const words = text?.split(/[,;]?\s+|;/).filter((word) => word && word !== unit);
  return words?.map((word) => {
    const { value, error } = tryNumber(word, { unit, decimal: BROWSER_DECIMAL });
    if (error) throw invalid("spec.readouts", error.message);
    return value;
  });
}

function requestOf(form) {
  const [unit, decimal] = [unitOf(form.values), BROWSER_DECIMAL];
  const counts = COUNTS.map((name) => [
    name,
    form.number(`spec.${name}`, { whole: true, decimal }),
  ]);
  const duration = form.number("spec.duration", { unit, decimal });
  const readouts = readoutsOf(form.text("spec.readouts"), unit);
  // "168,500" is read as one number, which is easy to miss.
  if (readouts?.length === 1 && readouts[0] > duration) {
    const message = `The read-out at ${amount(readouts[0], unit)} is after the duration.`;
    throw invalid("spec.readouts", `${message} Separate read-outs with spaces.`);
  }
  const confidence = form.number("confidence", { unit: "%", decimal });
  if (confidence < 50 || confidence >= 100) {
    throw invalid("confidence", "confidence must be from 50 % to below 100 %. Write 90 for 90 %.");
  }
  return {
    spec: { ...Object.fromEntries(counts), duration, readouts },
    time_unit: unit,
    confidence: confidence && fromPercent(confidence),
    ...(form.values.stressed === "one" && stressesOf(form)),
  };
}

/** @param {{answer: Api["SpecPlan"]}} props */
function Answer({ answer }) {
  const {
    lots,
    units,
    duration,
    allowed_failures: allowed,
    readouts = [],
  } = /** @type {any} */ (answer.spec);
  const unit = answer.time_unit;
  const ages = [...new Set([...readouts, duration])].sort((a, b) => a - b);
  const failures = allowed ? `at most ${countOf(allowed, "failure")} in all` : "no failure";
  const pairs = [
    ["Read-outs", ages.map((age) => amount(age, unit)).join(", ")],
    ["In all", `${countOf(answer.parts, "part")}, ${amount(answer.device_hours, unit)} on test`],
    ["Acceleration", answer.acceleration_factor !== 1 && `× ${number(answer.acceleration_factor)}`],
    ["Odds", answer.odds],
  ];
  return html`<p id="run">
      Run ${countOf(lots, "lot")} of ${countOf(units, "part")} for ${amount(duration, unit)}.
    </p>
    <p>
      The test passes with ${failures}. A part that is removed or excused does not fill the sample,
      so consider a few spares.
    </p>
    <p id="demand">${answer.shows.join(" ")}</p>
    ${answer.warnings.map(({ message }) => caution(message))}
    <${Facts} pairs=${pairs} />`;
}

/** @param {Api["CampaignDocument"]} campaign */
function copyOf({ spec, definition, time_unit, confidence }) {
  if (!spec) return null;
  const { readouts, ...numbers } = /** @type {Record<string, any>} */ (spec);
  const texts = Object.entries(numbers).map(([name, value]) => [
    `spec.${name}`,
    toInputText(value),
  ]);
  const values = {
    ...Object.fromEntries(texts),
    ...stressValues(definition),
    "spec.readouts": readouts?.map(toInputText).join(" "),
    confidence: toInputText(toPercent(confidence)),
    time_unit,
  };
  return { values, notes: [] };
}

/** @type {import("./cards.js").Card} */
export const SPECIFICATION_CARD = {
  name: "A test specification",
  example: "3 lots of 77 parts, 1,000 h, no failure",
  testType: "spec",
  defaults: { "spec.lots": "1", "spec.allowed_failures": "0", confidence: "90" },
  Fields,
  requestOf,
  plan: postPlan,
  Answer,
  campaignOf: ({ request, answer }) => ({
    fields: request,
    unit: answer.time_unit,
    note: "The specification cannot be changed afterwards.",
  }),
  copyOf,
};
