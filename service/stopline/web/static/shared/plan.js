// Shows parts of a test plan, for both the planner and a campaign's page.

import { joined, number, percent } from "./format.js";
import { html } from "./html.js";
import { Table } from "./table.js";
import { small } from "./widgets.js";

/** Return the name of the time that the rules count, as the charts and the report call it. */
export function timeNameOf({ terms, stresses }, shape) {
  if (shape && shape !== 1) return "earned time";
  return stresses.length ? "time in use" : terms.time_name;
}

/** Format a rule's true producer's and consumer's risks. */
export const trueRisks = (rule) => `${percent(rule.producer_risk)}, ${percent(rule.consumer_risk)}`;

/**
 * Return a [term, value] pair for a stress: its acceleration factor and its models.
 * @param {Record<string, any>} stress
 */
export const stressFact = ({ group, factor, models }) => [
  group ? `Group ${group}` : "Acceleration",
  [
    `× ${number(factor)}`,
    small(
      joined(
        models.map(({ text }) => text),
        "; ",
      ) || "as in use",
    ),
  ],
];

/** Draw a rule's accept and reject times for each number of failures. */
export function BoundaryTable({ rule, unit }) {
  /** @type {Column<Api["PrintedRow"]>[]} */
  const columns = [
    ["Failures", (row) => row.failures],
    [`Accept, ${unit}`, (row) => row.accept],
    [`Reject, ${unit}`, (row) => row.reject],
  ];
  return html`<${Table} id="boundary" name="Boundary" columns=${columns} rows=${rule.boundary_rows} />`;
}
