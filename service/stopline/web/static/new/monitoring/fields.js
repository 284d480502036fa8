// The planner's fields for monitoring, and their conversion to and from the API's fields.

import { invalid } from "../../shared/errors.js";
import { Field, NumberField } from "../../shared/fields.js";
import { useCurrentForm } from "../../shared/form.js";
import { html } from "../../shared/html.js";
import { BROWSER_DECIMAL, fromPercent, toInputText, toPercent } from "../../shared/numbers.js";
import { Folded, ReportedTimeChoice } from "../../shared/settings.js";
import { ReplacementChoice } from "../replacement.js";
import { StressChoice, Stresses, stressesOf, stressValues } from "../stresses.js";

/**
 * A number field. The unit "time" means the campaign's time unit. A "%" is sent as a fraction.
 * @typedef {{label: string, unit?: string, hint?: string, whole?: boolean, required?: boolean}} Input
 */

const level = (label, unit, hint) => ({ label, unit, hint, required: true });

const YEARS = { label: "One false alarm in", unit: "years", hint: "On average." };
const READOUT_WEEKS = {
  label: "Between read-outs",
  unit: "weeks",
  hint: "Empty if failures are seen at once.",
};
const IN_OPERATING_TIME = {
  false_alarm_every: { label: "One false alarm every", unit: "time", hint: "In place of years." },
  readout_every: { label: "A read-out every", unit: "time", hint: "In place of weeks." },
};

/**
 * The number fields by their API names, for each kind of campaign and each part of the form.
 * @type {Record<string, Record<"main" | "lab" | "rare", Record<string, Input>>>}
 */
const INPUTS = {
  time: {
    main: {
      acceptable_mtbf: level("Usual MTBF", "time", "Of production as it is now."),
      limit_mtbf: level("MTBF to detect", "time", "A fall to this should raise an alarm."),
      units: { label: "Units on test", whole: true, hint: "At any one time." },
      false_alarm_years: YEARS,
    },
    lab: {
      time_per_week: { label: "Each unit runs a week", unit: "time", hint: "Non-stop if empty." },
      readout_weeks: READOUT_WEEKS,
    },
    rare: {
      ...IN_OPERATING_TIME,
      weibull_shape: { label: "Weibull shape", hint: "For wear-out of a known shape." },
    },
  },
  trials: {
    main: {
      acceptable_reliability: level("Usual reliability", "%", "The share that passes now."),
      limit_reliability: level(
        "Reliability to detect",
        "%",
        "A fall to this should raise an alarm.",
      ),
      time_per_week: { label: "Trials in a week", hint: "In all." },
      false_alarm_years: YEARS,
    },
    lab: { readout_weeks: { ...READOUT_WEEKS, hint: "Empty if each trial is logged by itself." } },
    rare: IN_OPERATING_TIME,
  },
};

const inputsOf = (kind) => Object.values(INPUTS[kind]).flatMap((part) => Object.entries(part));

/** @param {Input} input */
const unitOf = ({ unit }, kind, values) =>
  unit !== "time" ? unit : kind === "trials" ? kind : values.time_unit.trim();

/** Draw the fields for a kind of campaign: "time" or "trials". */
export function Fields({ kind }) {
  const { values } = useCurrentForm();
  const { main, lab, rare } = INPUTS[kind];
  const isTimed = kind === "time";
  const draw = (part) =>
    Object.entries(part).map(
      ([name, input]) => html`<${NumberField} key=${name} name=${name} ...${input}
        unit=${unitOf(input, kind, values)} decimal=${BROWSER_DECIMAL} />`,
    );
  return html`<div class="fields">
      ${draw(main)}
      ${
        isTimed &&
        html`<${Field} name="time_unit" label="Time unit" required maxlength="20"
        hint="h, min, s, d, cycles, km…" />`
      }
    </div>
    <h3>How the lab will run it (optional)</h3>
    <div class="fields">
      ${draw(lab)}
      ${isTimed && html`<${ReplacementChoice} /><${ReportedTimeChoice} /><${StressChoice} />`}
    </div>
    ${isTimed && html`<${Stresses} />`}
    <${Folded} id="other-options" title="Totals over all units, and other options" names=${Object.keys(rare)}>
      ${draw(rare)}
    <//>`;
}

/** Build the planning request from the fields that this kind of campaign shows. */
export function requestOf(form, kind) {
  const numbers = inputsOf(kind).map(([name, input]) => {
    const unit = unitOf(input, kind, form.values);
    const value = form.number(name, { unit, whole: input.whole, decimal: BROWSER_DECIMAL });
    if (unit !== "%" || value === undefined) return [name, value];
    if (value < 1 || value >= 100) {
      throw invalid(name, `${name} must be from 1 % to below 100 %. Write 99 for 99 %.`);
    }
    return [name, fromPercent(value)];
  });
  const lab =
    kind === "trials"
      ? { kind }
      : {
          time_unit: form.text("time_unit"),
          replacement: form.values.replacement !== "false",
          reported_time: form.text("reported_time"),
          ...stressesOf(form),
        };
  return { rule: "cusum", ...lab, ...Object.fromEntries(numbers) };
}

/**
 * Return the form's values for a clone, from what was typed for the campaign. Levels that were
 * given in another measure are converted to the form's.
 * @param {Api["CampaignDocument"]} campaign
 */
export function valuesOf(campaign) {
  const { kind, acceptable_mtbf, limit_mtbf } = campaign;
  /** @type {Record<string, any>} */
  const { planning, ...given } = campaign.stated ?? campaign.definition;
  const levels =
    kind === "trials"
      ? { limit_reliability: given.limit_reliability ?? given.target?.reliability }
      : { acceptable_mtbf, limit_mtbf };
  const fields = { ...given, ...planning, ...levels };
  const numbers = inputsOf(kind).map(([name, { unit }]) => [
    name,
    toInputText(unit === "%" ? toPercent(fields[name]) : fields[name]),
  ]);
  const lab = {
    time_unit: campaign.time_unit,
    replacement: String(campaign.replacement),
    reported_time: fields.reported_time,
    ...stressValues(fields),
  };
  return { ...Object.fromEntries(numbers), ...(kind === "time" && lab) };
}
