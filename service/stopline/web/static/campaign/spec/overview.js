// The overview of a specification test: the verdict, and the table of lots against read-outs.

import { now } from "../../shared/api.js";
import {
  amount,
  chance,
  countOf,
  formatDate,
  formatDateTime,
  joined,
  NONE,
  number,
  spoken,
  timeUntil,
} from "../../shared/format.js";
import { html } from "../../shared/html.js";
import { alarm, Card, footnote, small } from "../../shared/widgets.js";
import { useCampaign } from "../context.js";
import { Picture } from "../picture.js";
import { Verdict } from "../verdict.js";

/** @typedef {ReturnType<typeof useCampaign>} View */

const STATES = {
  waiting: "No result yet",
  running: "Running",
  complete: "Complete",
  short: "Sample short",
};

/** Return the status's `spec`, which every campaign on these pages has. */
export const specOf = ({ status }) => /** @type {Api["SpecStatus"]} */ (status.spec);

/** Say when a read-out is due, or nothing if that is not known. */
function dueText(at) {
  if (!at) return "";
  const isAhead = Date.parse(at) > now().getTime();
  return isAhead
    ? `${formatDateTime(at)}, in ${timeUntil(at, now())}`
    : `due since ${formatDateTime(at)}`;
}

/** @param {View} view */
function figuresOf(view) {
  const { status, unit } = view;
  const { next_readout: next, ...spec } = specOf(view);
  const isRunning = status.outcome === "running";
  const left = status.test_time_left_per_unit.max;
  const isForSome = next && next.lots.length > 0 && next.lots.length < spec.lot_count;
  const notCounted = joined([
    status.excused_failures && `${status.excused_failures} excused`,
    spec.failures_beyond && `${spec.failures_beyond} after the duration`,
  ]);
  const decidedAt = status.decided_at?.at;
  return [
    isRunning &&
      next && [
        "Next read-out",
        [
          amount(next.age, unit),
          isForSome && small(`${next.lots.length > 1 ? "lots" : "lot"} ${next.lots.join(", ")}`),
          small(dueText(next.at) || "no date known yet"),
        ],
      ],
    isRunning &&
      left && [
        "Slowest lot needs",
        [
          `${spoken(left, unit, Math.ceil)} more`,
          status.expected_end && small(`until ${formatDate(status.expected_end)}`),
        ],
      ],
    decidedAt && [status.provisional ? "Reached on" : "Decided on", formatDate(decidedAt)],
    [
      "Parts completed",
      [number(spec.completed), small(`of ${number(spec.lot_count * spec.units)} needed`)],
    ],
    [
      "Failures counted",
      [
        number(spec.failures),
        small(joined([`${spec.allowed_failures} allowed`, notCounted], "; ")),
      ],
    ],
    isRunning && ["Chance of a pass", [chance(status.p_accept), small("a rough forecast")]],
    ["Time on test", [spoken(status.test_time, unit), small("over all parts")]],
  ];
}

/** @param {Api["LotStatus"]} lot */
function cellOf(lot, age) {
  const result = lot.results.find((each) => each.age === age);
  if (!result) {
    const next = lot.next_readout?.age === age && lot.next_readout;
    return next
      ? [html`<span class="quiet">Next</span>`, next.at && small(formatDate(next.at))]
      : NONE;
  }
  const text = `${result.failures}/${result.on_test}`;
  return [
    result.failures ? alarm(text) : text,
    result.excused > 0 && small(`and ${result.excused} excused`),
    result.beyond && small("after the duration"),
    result.at && small(formatDate(result.at)),
  ];
}

/** @param {Api["LotStatus"]} lot */
const stateOf = ({ state, short_by: short, failures, removed }) =>
  small(
    state === "short" ? alarm(`${countOf(short, "part")} short`) : STATES[state],
    failures > 0 && `, ${failures} failed`,
    removed > 0 && `, ${removed} removed`,
  );

function LotsTable() {
  const view = useCampaign();
  const { ages, lots } = specOf(view);
  return html`<div class="scroll" role="region" aria-label="Results table" tabindex="0">
    <table id="lots">
      <thead><tr>
        <th scope="col">Lot</th>
        ${ages.map((age) => html`<th scope="col">${amount(age, view.unit)}</th>`)}
      </tr></thead>
      <tbody>
        ${lots.map(
          (lot) => html`<tr>
            <th scope="row">${lot.lot ?? (lots.length > 1 ? NONE : "The lot")}${stateOf(lot)}</th>
            ${ages.map((age) => html`<td>${cellOf(lot, age)}</td>`)}
          </tr>`,
        )}
      </tbody>
    </table>
  </div>`;
}

/** Draw the verdict, the table of results and the chart. */
export function SpecOverview() {
  const view = useCampaign();
  const { mayLog, tab } = view;
  const isEmpty = specOf(view).lots.every((lot) => !lot.reports);
  const firstStep = html`<p class="card">
    Nothing is logged yet. <a href=${tab("round")}>Enter a read-out</a>,${" "}
    <a href=${tab("import")}>import a sheet</a>, or <a href=${tab("rig")}>connect a rig</a>.
  </p>`;
  return html`${mayLog && isEmpty && firstStep}
    <div class="overview">
      <${Verdict} figures=${figuresOf(view)} />
      <${Card} title="Results">
        <${LotsTable} />
        ${footnote("Failures newly found at that read-out, over the parts on test.")}
        <${Picture} id="lots-chart" file="chart.svg" />
      <//>
    </div>`;
}
