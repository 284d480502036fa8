// Words and draws the verdicts and results on a qualification's page and in the list.

import { amount, capitalised, countOf, NONE, number, spoken } from "../shared/format.js";
import { classes, html } from "../shared/html.js";
import { small } from "../shared/widgets.js";

const TITLES = {
  accepted: "qualified",
  rejected: "not qualified",
  running: "in progress",
  undecided: "undecided",
};
const RESULTS = { accepted: "pass", rejected: "fail", running: "running", undecided: "undecided" };
const MONITORING_RESULTS = { ...RESULTS, rejected: "alarm", running: "no alarm" };

const badge = ({ decision, outcome, provisional }, words) => html`<span
  class=${classes("badge", outcome === "undecided" ? outcome : decision, provisional && "provisional")}
  >${words}</span>`;

/** Return a qualification's verdict in words. */
export const verdictTitle = ({ outcome, provisional }) =>
  provisional ? `Provisionally ${TITLES[outcome]}` : capitalised(TITLES[outcome]);

/** Draw a qualification's verdict. */
export const verdictBadge = (qualification) => badge(qualification, verdictTitle(qualification));

/** Draw the verdict of one of its tests. */
export function resultBadge(row) {
  const word = (row.rule === "cusum" ? MONITORING_RESULTS : RESULTS)[row.outcome];
  return badge(row, row.provisional ? `Provisional ${word}` : capitalised(word));
}

function readoutCell(result) {
  if (!result) return html`<td>${NONE}</td>`;
  const { failures, on_test: onTest, excused, beyond } = result;
  return html`<td class=${classes(failures > 0 && "failed")}>
    ${number(failures)}/${number(onTest)}
    ${excused > 0 && small(`+${number(excused)} excused`)}${beyond && small("after the end")}
  </td>`;
}

/**
 * Draw a specification test's lots against its read-outs, or any other test's totals.
 * @param {Api["QualificationRow"]} row
 */
export function results({ spec, name, failures, test_time: time, time_unit: unit }) {
  if (!spec) return `${countOf(failures, "failure")} in ${spoken(time, unit)}`;
  const lotRow = (lot) => html`<tr>
    <th scope="row">${lot.label}</th>
    ${spec.ages.map((age) => readoutCell(lot.results.find((result) => result.age === age)))}
  </tr>`;
  return html`<table class="readouts" aria-label="Read-outs of ${name}">
    <thead><tr><td></td>${spec.ages.map((age) => html`<th scope="col">${amount(age, unit)}</th>`)}</tr></thead>
    <tbody>${spec.lots.map(lotRow)}</tbody>
  </table>`;
}
