// Compares the rules for a demonstration test, and lets the user choose one.

import { capitalised, countOf, expectedAmount, roughly, spoken } from "../../shared/format.js";
import { html } from "../../shared/html.js";
import { BoundaryTable, trueRisks } from "../../shared/plan.js";
import { Table } from "../../shared/table.js";
import { alarm, footnote, small, tag } from "../../shared/widgets.js";
import { Curves } from "./curves.js";

const longest = (time, unit) => (time == null ? "no limit" : spoken(time, unit, Math.ceil));

/** Draw the table of rules, with a radio button to choose each. */
function Rules({ comparison: { rules, recommended, time_unit: unit }, chosen, choose }) {
  const pick = ({ name, label, summary }) => html`<label class="pick">
    <input type="radio" name="rule" checked=${name === chosen} onChange=${() => choose(name)} />
    <span>${label}${name === recommended && tag("Recommended")}${small(summary)}</span>
  </label>`;
  const length = (field) => (/** @type {Api["RulePlan"]} */ plan) => {
    const [mean, most, onClock] = [
      plan.expected_time[field],
      plan.max_time,
      plan.duration?.[field],
    ];
    return [
      field === "at_most" ? longest(most, unit) : expectedAmount(mean, most, unit),
      onClock != null && small(`${roughly(onClock, unit)} each, on the rig`),
    ];
  };
  /** @type {Column<Api["RulePlan"] & {name: string}>[]} */
  const columns = [
    ["Rule", pick, "lead"],
    [
      "True risks: producer, consumer",
      (plan) => [trueRisks(plan), !plan.keeps_risks && small(alarm("more than asked"))],
      "figure",
    ],
    ["Expected, acceptable lot", length("at_acceptable"), "figure"],
    ["Expected, limit lot", length("at_limit"), "figure"],
    ["Longest test", length("at_most"), "figure"],
    Object.values(rules).some((plan) => !plan.feasible) && [
      "Fits the lab",
      (plan) => (plan.feasible ? "Yes" : alarm("No")),
      "figure",
    ],
  ];
  const rows = Object.entries(rules).map(([name, plan]) => ({ name, ...plan }));
  return html`<${Table} id="plans" name="Rules" columns=${columns} rows=${rows}
    keyOf=${(row) => row.name} classOf=${(row) => row.name === chosen && "chosen"} />`;
}

/**
 * Draw the comparison of the rules, and the boundary of the chosen one.
 * @param {{comparison: Required<Api["Comparison"]>, chosen: string, choose: any,
 *   timeName: string}} props
 */
export function Comparison({ comparison, chosen, choose, timeName }) {
  const { rules, labels, advice } = comparison;
  const needed = rules[chosen].units_needed;
  const remarks = [
    comparison.kind !== "trials" && `The lengths are in ${timeName}, over all units.`,
    needed && `With ${countOf(needed, "unit")}, this rule is sure to end in the time available.`,
    ...Object.entries(comparison.unavailable).map(
      ([name, why]) => `${labels[name]} is left out. ${why}`,
    ),
  ];
  return html`<p id="advice">${capitalised(advice)}</p>
    <${Rules} comparison=${comparison} chosen=${chosen} choose=${choose} />
    ${remarks.filter(Boolean).map(footnote)}
    <${Curves} comparison=${comparison} chosen=${chosen} timeName=${timeName} />
    <details>
      <summary>Where the chosen rule accepts and rejects</summary>
      <${BoundaryTable} rule=${rules[chosen]} unit=${comparison.time_unit} />
    </details>`;
}
