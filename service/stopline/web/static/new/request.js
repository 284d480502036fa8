// Converts the planner's form to an API request, and a campaign back to the form.

import { invalid } from "../shared/errors.js";
import { fromPercent, toInputText, toPercent, tryNumber } from "../shared/numbers.js";
import { CONTRACTS, NUMBER_FIELDS, numberFieldsOf, timeUnitOf, unitOf } from "./contracts.js";
import { stressesOf, stressValues } from "./stresses.js";

export const DEFAULT_VALUES = {
  contract: "mtbf",
  time_unit: "h",
  confidence: "90",
  producer_risk: "10",
  consumer_risk: "10",
  stresses: [1],
};

export const takesStandardPlan = (contract) => contract === "standard" || contract === "two";

/** Parse a number field. A percentage is checked against its range and returned as a fraction. */
function numberAt(form, name) {
  const { whole, from = 0, below = Number.POSITIVE_INFINITY } = NUMBER_FIELDS[name];
  const unit = unitOf(name, form.values);
  const value = form.number(name, { unit, whole });
  if (unit !== "%" || value === undefined) return value;
  if (value < from || value >= below) {
    throw invalid(name, `${name} must be from ${from} % to below ${below} %. Write 90 for 90 %.`);
  }
  return fromPercent(value);
}

/** Parse one line of a boundary table: failures, accept point and reject point. */
function boundaryRow(line, unit) {
  const cells = line.trim().split(/[\s;]+/);
  const read = cells.map((cell) => (cell === "-" ? {} : tryNumber(cell, { unit })));
  const fault = read.find(({ error }) => error)?.error?.message;
  if (fault || cells.length > 3) {
    throw invalid(
      "boundary",
      fault ?? `“${line}” is not a count, an accept point and a reject point.`,
    );
  }
  const [failures, accept_at, reject_until] = read.map(({ value }) => value);
  return { failures, accept_at, reject_until };
}

/** Build the planning request from the fields that the chosen kind of contract shows. */
export function requestOf(form) {
  const { contract, replacement } = form.values;
  const { kind } = CONTRACTS[contract];
  const unit = timeUnitOf(form.values);
  /** @type {Record<string, any>} */
  const request = kind
    ? { kind }
    : { time_unit: unit, replacement: replacement !== "false", ...stressesOf(form) };
  for (const name of Object.values(numberFieldsOf(contract)).flat()) {
    const [outer, inner] = name.split(".");
    const value = numberAt(form, name);
    request[outer] = inner ? { ...request[outer], [inner]: value } : value;
  }
  return {
    ...request,
    rounding: form.text("rounding"),
    standard_plan: takesStandardPlan(contract) ? form.text("standard_plan") : undefined,
    boundary: form
      .text("boundary")
      ?.split(/\s*\n\s*/)
      .map((line) => boundaryRow(line, unit)),
  };
}

/**
 * Return the kind of contract that matches a campaign's definition.
 * @param {Record<string, any>} stated
 */
function contractOf({ kind, target, standard_plan: plan, acceptable_mtbf: upper }) {
  if (kind === "trials") return target ? "trials" : "two_shares";
  if (target) return target.at ? "survival" : Object.keys(target)[0];
  if (plan && !upper) return "standard";
  return upper ? "two" : "mtbf";
}

/**
 * Return the form's values for a clone of this campaign.
 * @param {Api["CampaignDocument"]} campaign
 */
export function valuesOf({
  definition,
  acceptable_mtbf,
  limit_mtbf,
  consumer_risk,
  standard_plan,
}) {
  /** @type {Record<string, any>} */
  const stated = { ...definition, confidence: 1 - consumer_risk };
  if (stated.acceptable_rate) stated.acceptable_mtbf = acceptable_mtbf;
  if (stated.limit_rate) stated.limit_mtbf = limit_mtbf;
  const contract = contractOf(stated);
  // A limit with no acceptable level is the same thing as a target.
  if (contract === "mtbf" && !stated.target) stated.target = { mtbf: limit_mtbf };
  const numbers = Object.entries(NUMBER_FIELDS).map(([name, { unit }]) => {
    const value = name.split(".").reduce((within, key) => within?.[key], stated);
    return [name, toInputText(unit === "%" ? toPercent(value) : value)];
  });
  const line = (row) =>
    [row.failures, row.accept_at, row.reject_until]
      .map((each) => toInputText(each) || "-")
      .join(" ");
  return {
    ...Object.fromEntries(numbers),
    ...stressValues(stated),
    contract,
    time_unit: stated.kind === "trials" ? DEFAULT_VALUES.time_unit : stated.time_unit,
    replacement: String(stated.replacement),
    rounding: stated.rounding,
    standard_plan: standard_plan ?? "",
    boundary: stated.boundary?.map(line).join("\n"),
  };
}
