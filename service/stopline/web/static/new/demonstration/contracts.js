// The kinds of requirement that a contract can state, and the number fields of each.

import { NumberField } from "../../shared/fields.js";
import { useCurrentForm } from "../../shared/form.js";
import { html } from "../../shared/html.js";
import { BROWSER_DECIMAL } from "../../shared/numbers.js";

/**
 * The number fields, by their API names. The unit "time" means the campaign's time unit. A "%" must
 * be at least `from` and less than `below`, and is sent as a fraction.
 * @type {Record<string, {label: string, unit?: string, hint?: string, whole?: boolean,
 *   below?: number, from?: number}>}
 */
export const NUMBER_FIELDS = {
  "target.mtbf": { label: "MTBF", unit: "time", hint: "The least that must be shown." },
  "target.fit": { label: "Failure rate", unit: "FIT", hint: "Failures in 10⁹ hours, at most." },
  "target.afr": { label: "Annual failure rate", unit: "%", below: 100, hint: "At most." },
  "target.rate": { label: "Failure rate", hint: "Failures in one time unit, such as 2e-5." },
  "target.reliability": { label: "Reliability", unit: "%", from: 1, below: 100, hint: "At least." },
  "target.at": { label: "Over a time of", unit: "time" },
  "target.b10": { label: "B10 life", unit: "time", hint: "By then at most a tenth have failed." },
  confidence: { label: "Confidence", unit: "%", from: 50, below: 100 },
  allowed_failures: {
    label: "Failures allowed",
    whole: true,
    hint: "None if left empty.",
  },
  hours_per_year: { label: "Hours of use a year", hint: "8,760 if left empty." },
  weibull_shape: { label: "Weibull shape (optional)", hint: "For wear-out of a known shape." },
  acceptable_mtbf: { label: "Acceptable MTBF", unit: "time", hint: "A lot this good should pass." },
  limit_mtbf: { label: "Limit MTBF", unit: "time", hint: "A lot this bad should fail." },
  acceptable_reliability: {
    label: "Acceptable reliability",
    unit: "%",
    from: 1,
    below: 100,
    hint: "A lot this good should pass.",
  },
  limit_reliability: {
    label: "Limit reliability",
    unit: "%",
    from: 1,
    below: 100,
    hint: "A lot this bad should fail.",
  },
  producer_risk: {
    label: "Producer's risk",
    unit: "%",
    from: 0.1,
    below: 50,
    hint: "Of rejecting an acceptable lot.",
  },
  consumer_risk: {
    label: "Consumer's risk",
    unit: "%",
    from: 0.1,
    below: 50,
    hint: "Of accepting a lot at the limit.",
  },
  units: { label: "Units on test", whole: true },
  available_time: { label: "Time available", unit: "time", hint: "How long each unit can run." },
  repair_time: { label: "Repair time", unit: "time", hint: "The longest that a unit is away." },
  readout_every: {
    label: "Between read-outs",
    unit: "time",
    hint: "In operating time, over all units.",
  },
  max_operating_time: { label: "Longest test allowed", unit: "time", hint: "In all." },
  accept_time: { label: "Own accept point", unit: "time", hint: "Give it with the next field." },
  reject_failures: { label: "Own failures to reject", whole: true },
  predicted_mtbf: {
    label: "Predicted MTBF",
    unit: "time",
    hint: "Used only for forecasts.",
  },
  predicted_reliability: {
    label: "Predicted reliability",
    unit: "%",
    from: 1,
    below: 100,
    hint: "Used only for forecasts.",
  },
  acceptable_weight: {
    label: "Weight of good lots",
    unit: "%",
    hint: "How much the shortest rule favours them.",
  },
};

export const DEFAULTS = {
  confidence: "90",
  producer_risk: "10",
  consumer_risk: "10",
  rounding: "conservative",
};

const OTHER_LABELS = {
  standard_plan: "Standard plan",
  rounding: "Rounding",
  boundary: "Own boundary table",
};

/** Return the label of a number field, or of an option of the plan. */
export const labelOf = (name) =>
  OTHER_LABELS[name] ?? NUMBER_FIELDS[name].label.replace(" (optional)", "");

const CONFIDENCE_FIELDS = ["confidence", "allowed_failures"];
const RISK_FIELDS = ["producer_risk", "consumer_risk"];

/**
 * The kinds of contract. `needs` lists the required fields, `takes` the optional ones, and `rare`
 * those under "other options".
 * @type {Record<string, {name: string, example: string, needs: string[], takes: string[],
 *   rare?: string[], kind?: string}>}
 */
export const CONTRACTS = {
  mtbf: {
    name: "An MTBF",
    example: "10,000 h at 90 % confidence",
    needs: ["target.mtbf"],
    takes: [...CONFIDENCE_FIELDS, "weibull_shape"],
    rare: ["acceptable_mtbf", "producer_risk"],
  },
  two: {
    name: "Two MTBFs",
    example: "5,000 h passes, 1,667 h fails",
    needs: ["acceptable_mtbf", "limit_mtbf"],
    takes: RISK_FIELDS,
  },
  standard: {
    name: "A standard plan",
    example: "MIL-HDBK-781 plan IV-D",
    needs: ["limit_mtbf"],
    takes: [],
  },
  survival: {
    name: "A reliability at a time",
    example: "95 % survive 500 h",
    needs: ["target.reliability", "target.at"],
    takes: [...CONFIDENCE_FIELDS, "weibull_shape"],
    rare: ["acceptable_reliability", "producer_risk"],
  },
  b10: {
    name: "A B10 life",
    example: "1,000 h, Weibull shape 1.5",
    needs: ["target.b10"],
    takes: [...CONFIDENCE_FIELDS, "weibull_shape"],
    rare: ["acceptable_mtbf", "producer_risk"],
  },
  fit: {
    name: "FIT",
    example: "100 FIT at 60 %, run at 125 °C",
    needs: ["target.fit"],
    takes: CONFIDENCE_FIELDS,
    rare: ["acceptable_mtbf", "producer_risk"],
  },
  afr: {
    name: "An annual failure rate",
    example: "0.5 % a year",
    needs: ["target.afr"],
    takes: ["hours_per_year", ...CONFIDENCE_FIELDS],
    rare: ["acceptable_mtbf", "producer_risk"],
  },
  rate: {
    name: "A failure rate",
    example: "2e-5 a cycle",
    needs: ["target.rate"],
    takes: CONFIDENCE_FIELDS,
    rare: ["acceptable_mtbf", "producer_risk"],
  },
  trials: {
    name: "Pass or fail",
    example: "R95/C90: drops, shots, runs",
    kind: "trials",
    needs: ["target.reliability"],
    takes: CONFIDENCE_FIELDS,
    rare: ["acceptable_reliability", "producer_risk"],
  },
  two_shares: {
    name: "Pass or fail, two levels",
    example: "99 % passes, 95 % fails",
    kind: "trials",
    needs: ["acceptable_reliability", "limit_reliability"],
    takes: RISK_FIELDS,
  },
};

/** Return the names of a contract's number fields, grouped by the section that shows them. */
export function numberFieldsOf(contract) {
  const { needs, takes, rare = [], kind } = CONTRACTS[contract];
  const own = ["accept_time", "reject_failures", "max_operating_time", "acceptable_weight"];
  const predicted = kind || contract === "survival" ? "predicted_reliability" : "predicted_mtbf";
  return {
    needs,
    takes,
    lab: kind ? [] : ["units", "available_time"],
    rare: [...rare, predicted, ...(kind ? [] : ["repair_time", "readout_every"]), ...own],
  };
}

export const takesStandardPlan = (contract) => contract === "standard" || contract === "two";

/** Return the names of a contract's number fields, and of its options of the plan. */
export const shownFields = (contract) => [
  ...Object.values(numberFieldsOf(contract)).flat(),
  ...(takesStandardPlan(contract) ? ["standard_plan"] : []),
  "rounding",
  "boundary",
];

/** Return those of the named fields that are not empty. */
export const filledFields = (names, values) => names.filter((name) => values[name]?.trim());

/** Return the time unit chosen in the form, or "trials". */
export const timeUnitOf = ({ card, time_unit: unit }) => CONTRACTS[card].kind ?? unit.trim();

/** Return the unit of the number field `name`. */
export const unitOf = (name, values) =>
  NUMBER_FIELDS[name].unit === "time" ? timeUnitOf(values) : NUMBER_FIELDS[name].unit;

/** Draw the number fields of these names. */
export function NumberFields({ names, required }) {
  const { values } = useCurrentForm();
  return names.map((name) => {
    const { label, hint, whole } = NUMBER_FIELDS[name];
    return html`<${NumberField} key=${name} name=${name} label=${label} hint=${hint} whole=${whole}
      unit=${unitOf(name, values)} decimal=${BROWSER_DECIMAL} required=${required} />`;
  });
}
