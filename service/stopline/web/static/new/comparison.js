// The planner's result: a comparison of the rules, and the details of the chosen one.

import { useLayoutEffect, useRef } from "preact/hooks";
import { amount, capitalised, countOf, expectedAmount, roughly } from "../shared/format.js";
import { html } from "../shared/html.js";
import { BoundaryTable, stressFact, trueRisks } from "../shared/plan.js";
import { Table } from "../shared/table.js";
import { alarm, caution, Facts, footnote, small, tag } from "../shared/widgets.js";
import { Allowances } from "./allowances.js";
import { Curves } from "./curves.js";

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
      field === "at_most" ? amount(most, unit, "no limit") : expectedAmount(mean, most, unit),
      onClock != null && small(`${roughly(onClock, unit)} on the clock`),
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
 * Draw the reply of the planner, and move the focus to it.
 * @param {{comparison: Required<Api["Comparison"]>, chosen: string, choose: any, allow: any,
 *   timeName: string}} props
 */
export function Comparison({ comparison, chosen, choose, allow, timeName }) {
  const { terms, rules, labels, advice, stresses } = comparison;
  const heading = useRef(/** @type {HTMLElement | null} */ (null));
  useLayoutEffect(() => {
    heading.current?.focus({ preventScroll: true });
    heading.current?.closest("section")?.scrollIntoView();
  }, []);
  const { reason, warnings, units_needed: needed } = rules[chosen];
  const hasOneTarget = comparison.allowed_failures != null;
  const remarks = [
    needed && `With ${countOf(needed, "unit")}, this rule is sure to end in the time available.`,
    ...Object.entries(comparison.unavailable).map(
      ([name, why]) => `${labels[name]} is left out. ${why}`,
    ),
  ];
  return html`<section class="card">
    <h2 tabindex="-1" ref=${heading}>2. Choose the plan</h2>
    <p id="demand" class="subject">To be shown: ${terms?.demand}.</p>
    <p id="advice">${capitalised(advice)}</p>
    ${stresses.length > 0 && html`<${Facts} pairs=${stresses.map(stressFact)} />`}
    ${comparison.warnings.map(({ message }) => caution(message))}
    ${hasOneTarget && html`<${Allowances} comparison=${comparison} allow=${allow} timeName=${timeName} />`}
    <h3>The governing rule</h3>
    <${Rules} comparison=${comparison} chosen=${chosen} choose=${choose} />
    ${[reason, ...warnings.map(({ message }) => message)].filter(Boolean).map(caution)}
    ${remarks.filter(Boolean).map(footnote)}
    <${Curves} comparison=${comparison} chosen=${chosen} timeName=${timeName} />
    <details>
      <summary>Where the chosen rule accepts and rejects</summary>
      <${BoundaryTable} rule=${rules[chosen]} unit=${comparison.time_unit} />
    </details>
  </section>`;
}
