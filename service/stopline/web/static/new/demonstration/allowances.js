// The planner's table of allowed failures: how much longer each makes the test, and how much more
// likely a good lot is to pass.

import { capitalised, chance, NONE, number, percent, spoken } from "../../shared/format.js";
import { html } from "../../shared/html.js";
import { Table } from "../../shared/table.js";

const ROWS_SHOWN = 6;

/**
 * Draw the table. Choosing a row calls `allow` with its number of failures.
 * @param {{comparison: Api["Comparison"], allow: (failures: number) => void,
 *   timeName: string}} props
 */
export function Allowances({ comparison, allow, timeName }) {
  const { by_allowed_failures: all = [], time_unit: unit, nominal } = comparison;
  const isChosen = (row) => row.allowed_failures === comparison.allowed_failures;
  const rows = all.filter((row, index) => index < ROWS_SHOWN || isChosen(row));
  const some = (name) => rows.some((row) => row[name] != null);
  const toRun = (name) => (row) => spoken(row[name], unit, Math.ceil);
  const pick = (row) => html`<label class="pick">
    <input type="radio" name="allowance" checked=${isChosen(row)}
      onChange=${() => allow(row.allowed_failures)} />
    Allow ${row.allowed_failures || "none"}
  </label>`;
  /** @type {Column<Api["Allowance"]>[]} */
  const columns = [
    ["Failures", pick, "lead"],
    some("time_per_unit") && ["For each unit", toRun("time_per_unit"), "figure"],
    some("time_per_unit_binomial") && [
      "Each, by the binomial law",
      toRun("time_per_unit_binomial"),
      "figure",
    ],
    some("test_time") && [
      comparison.kind === "trials" ? "Trials" : "On the rig, in all",
      toRun("test_time"),
      "figure",
    ],
    !["time_per_unit", "test_time", "units"].some(some) && [
      capitalised(timeName),
      toRun("accept_time"),
      "figure",
    ],
    some("units") && ["Units needed", (row) => number(row.units), "figure"],
    some("units_binomial") && [
      "Units, by the binomial law",
      (row) => (row.units_binomial ? number(row.units_binomial) : NONE),
      "figure",
    ],
    [
      `A lot passes ${percent(1 - nominal.producer_risk)} of the time at`,
      (row) => row.acceptable_text,
      "figure",
    ],
    some("p_accept_predicted") && [
      "The predicted lot passes",
      (row) => chance(row.p_accept_predicted),
      "figure",
    ],
  ];
  return html`<${Table} id="allowances" name="Allowed failures" columns=${columns} rows=${rows}
    keyOf=${(row) => row.allowed_failures} classOf=${(row) => isChosen(row) && "chosen"} />`;
}
