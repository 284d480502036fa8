// The planner's answer for monitoring: how soon a rise is found, and what more units would buy.

import { number, roughly } from "../../shared/format.js";
import { html } from "../../shared/html.js";
import { Table } from "../../shared/table.js";
import { caution, Facts, small, tag } from "../../shared/widgets.js";

/** Format a mean to two significant digits, or as a whole number from 100 on. */
const mean = (value) => number(value < 100 ? Number(value.toPrecision(2)) : Math.round(value));

const counted = (value, noun) => `${mean(value)}\u00a0${noun}${mean(value) === "1" ? "" : "s"}`;

/**
 * Draw the delay for each size of rise.
 * @param {{plan: Api["MonitoringPlan"]}} props
 */
function Delays({ plan }) {
  const unit = plan.time_unit;
  /** @type {Column<Api["Detection"]>[]} */
  const columns = [
    [
      "Failure rate",
      (row) => [
        `${mean(row.rise)} × the usual`,
        row.is_limit && tag("To detect"),
        small(row.level),
      ],
      "lead",
    ],
    [
      "Alarm after",
      ({ weeks, operating_time: time }) =>
        weeks == null ? roughly(time, unit) : [counted(weeks, "week"), small(roughly(time, unit))],
      "figure",
    ],
    ["Failures by then", (row) => mean(row.failures), "figure"],
  ];
  return html`<div>
    <h3>How soon each rise is found, on average</h3>
    <${Table} id="delays" name="Delays" columns=${columns} rows=${plan.detection}
      classOf=${(row) => row.is_limit && "chosen"} />
  </div>`;
}

/**
 * Draw the delay with more units, or more trials, and as few false alarms.
 * @param {{plan: Api["MonitoringPlan"], weeks: number}} props
 */
function MoreUnits({ plan, weeks }) {
  const countsTrials = plan.time_unit === "trials";
  const perUnit = countsTrials ? (plan.operating_time_per_week ?? 0) / (plan.units ?? 1) : 1;
  const rows = [{ units: plan.units, weeks }, ...plan.more_units];
  const columns = [
    [countsTrials ? "Trials in a week" : "Units on test", (row) => number(row.units * perUnit)],
    ["Alarm after", (row) => counted(row.weeks, "week"), "figure"],
  ];
  return html`<div>
    <h3>What more ${countsTrials ? "trials" : "units"} would buy</h3>
    <${Table} id="more-units" name="Larger rigs" columns=${columns} rows=${rows}
      classOf=${(row) => row === rows[0] && "chosen"} />
  </div>`;
}

/**
 * Draw the answer.
 * @param {{answer: Api["MonitoringPlan"]}} props
 */
export function Answer({ answer: plan }) {
  const { time_unit: unit, false_alarm_years: years, false_alarm_time: time } = plan;
  const limit = plan.detection.find((row) => row.is_limit) ?? plan.detection[0];
  const delay =
    limit.weeks == null ? roughly(limit.operating_time, unit) : counted(limit.weeks, "week");
  const pairs = [
    [
      "One false alarm in",
      years == null ? roughly(time, unit) : [counted(years, "year"), small(roughly(time, unit))],
    ],
    [
      "Rule",
      [
        `CUSUM, with an alarm at a sum of ${plan.threshold.toFixed(2)}`,
        small(
          `The sum rises by 1 at each failure, and falls by 1 in ${roughly(1 / plan.slope, unit)}.`,
        ),
      ],
    ],
  ];
  return html`<p id="run">A fall to ${limit.level} is found in about ${delay}.</p>
    <p>That is an average, from a sum of 0. The test has no end: it runs on after each alarm.</p>
    ${plan.warnings.map(({ message }) => caution(message))}
    <${Facts} pairs=${pairs} />
    <div class="pair wide-gap">
      <${Delays} plan=${plan} />
      ${plan.more_units.length > 0 && html`<${MoreUnits} plan=${plan} weeks=${limit.weeks} />`}
    </div>`;
}
