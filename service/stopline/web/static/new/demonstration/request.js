// Converts the planner's form to a request for `POST /v1/plans`.

import { invalid } from "../../shared/errors.js";
import { BROWSER_DECIMAL, fromPercent, tryNumber } from "../../shared/numbers.js";
import { stressesOf } from "../stresses.js";
import {
  CONTRACTS,
  NUMBER_FIELDS,
  numberFieldsOf,
  takesStandardPlan,
  timeUnitOf,
  unitOf,
} from "./contracts.js";

/** Parse a number field. A percentage is checked against its range and returned as a fraction. */
function numberAt(form, name) {
  const { whole, from = 0, below = Number.POSITIVE_INFINITY } = NUMBER_FIELDS[name];
  const unit = unitOf(name, form.values);
  const value = form.number(name, { unit, whole, decimal: BROWSER_DECIMAL });
  if (unit !== "%" || value === undefined) return value;
  if (value < from || value >= below) {
    throw invalid(name, `${name} must be from ${from} % to below ${below} %. Write 90 for 90 %.`);
  }
  return fromPercent(value);
}

/** Parse one line of a boundary table: failures, accept point and reject point. */
function boundaryRow(line, unit) {
  const cells = line.trim().split(/[\s;]+/);
  const read = cells.map((cell) =>
    cell === "-" ? {} : tryNumber(cell, { unit, decimal: BROWSER_DECIMAL }),
  );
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
  const { card: contract, replacement } = form.values;
  const { kind } = CONTRACTS[contract];
  const unit = timeUnitOf(form.values);
  /** @type {Record<string, any>} */
  const request = kind
    ? { kind }
    : {
        time_unit: unit,
        replacement: replacement !== "false",
        reported_time: form.text("reported_time"),
        ...stressesOf(form),
      };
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
 * Return the form's value for a chosen rule. It notes whether the requirement then had a table or a
 * standard plan, because adding one later must make that the rule.
 * @param {Record<string, any>} requirement
 */
export const ruleChoice = (name, requirement) => ({
  name,
  ownPlan: ["boundary", "standard_plan"].find((field) => requirement[field]) ?? "",
});
