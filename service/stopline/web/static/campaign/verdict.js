// Shows the decision, its reason, its doubts and warnings, and the main figures.

import { now } from "../shared/api.js";
import {
  amount,
  capitalised,
  chance,
  countOf,
  expectedAmount,
  formatDate,
  formatDateTime,
  joined,
  number,
  timeUntil,
} from "../shared/format.js";
import { classes, html } from "../shared/html.js";
import { displayedDecision, Facts, small } from "../shared/widgets.js";
import { useCampaign } from "./context.js";
import { DoubtList, mostUrgentDoubt } from "./doubts.js";
import { explanationOf, hideGeneratedIds } from "./events.js";

const HEADLINES = {
  accept: "Accept the lot",
  reject: "Reject the lot",
  continue: "Continue testing",
  undecided: "Closed without a decision",
};
// These qualify the decision itself, so they stand in its headline.
const QUALIFIERS = { closed_in_doubt: "closed in doubt", wear_out: "signs of wear-out" };
const NAMES_SHOWN = 8;
const HOUR = 3_600_000;

/** Return the decision as a heading. */
export const headlineOf = ({ decision, provisional, closed }) =>
  provisional ? `Provisional ${decision}` : HEADLINES[displayedDecision(decision, closed)];

/** @param {Api["Status"]} status */
const qualifiersOf = ({ excused_failures: excused, warnings }) =>
  [
    ...warnings.map(({ code }) => QUALIFIERS[code]),
    excused && `${countOf(excused, "failure")} excused`,
  ].filter(Boolean);

/** Draw the decision and its reason. Every tab shows these. */
export function Headline({ isBrief, children }) {
  const { status } = useCampaign();
  const standing = displayedDecision(status.decision, status.closed);
  const kind = classes("card", standing, status.provisional && "provisional", isBrief && "brief");
  return html`<section id="verdict" class=${kind} aria-label="Decision">
    <div class="headline" aria-live="polite">
      <h2 id="decision">${headlineOf(status)}</h2>
      ${qualifiersOf(status).map((words) => html`<span class="qualifier">${words}</span>`)}
    </div>
    <p id="explanation">${explanationOf(status)}</p>
    ${children}
  </section>`;
}

/** @param {ReturnType<typeof useCampaign>} view */
function forecastFigures({ campaign, status, unit, timeName, countsTrials }) {
  const { max_remaining: most, expected_end: end, test_time_left_per_unit: each } = status;
  const atMost = (value) =>
    small(`expected; ${value == null ? "no upper limit" : `at most ${amount(value, unit)}`}`);
  const { at_acceptable: good, at_limit: bad } = status.rules[campaign.rule];
  const isSeveral = (status.units_on_test ?? 0) > 1;
  const hasEach = each?.expected != null && (isSeveral || each.max !== most) && !countsTrials;
  const isSoon = end && Date.parse(end) - now().getTime() < 48 * HOUR;
  return [
    end && [
      "Time left",
      [timeUntil(end, now()), small(`expected; to ${(isSoon ? formatDateTime : formatDate)(end)}`)],
    ],
    hasEach && [
      "Left for each unit",
      [expectedAmount(each.expected, each.max, unit), atMost(each.max)],
    ],
    [
      `${capitalised(timeName)} left`,
      [expectedAmount(status.expected_remaining, most, unit), atMost(most)],
    ],
    [
      "Chance of acceptance",
      [
        chance(status.p_accept),
        small(
          `${chance(good.p_accept)} for an acceptable lot, ${chance(bad.p_accept)} at the limit`,
        ),
      ],
    ],
  ];
}

/** @param {ReturnType<typeof useCampaign>} view */
function decisionFigures({ status: { decided_at: crossing, provisional }, unit }) {
  if (!crossing) return [];
  const failures = small(`with ${countOf(crossing.failures, "failure")}`);
  const verb = provisional ? "Line met" : "Decided";
  return [
    [`${verb} at`, [amount(crossing.operating_time, unit), failures]],
    [
      `${verb} on`,
      crossing.at && [formatDate(crossing.at), small(formatDateTime(crossing.at).slice(-5))],
    ],
  ];
}

/** @param {ReturnType<typeof useCampaign>} view */
function totalFigures({ status, unit, timeName, countsTrials }) {
  const { operating_time: time, test_time: raw, units_on_test: units } = status;
  const beside = joined([
    raw !== time && `from ${amount(raw, unit)} on test`,
    (units ?? 0) > 1 && !status.closed && !countsTrials && `${countOf(units, "unit")} on test`,
  ]);
  const excused = status.excused_failures;
  return [
    [capitalised(timeName), [countsTrials ? number(time) : amount(time, unit), small(beside)]],
    ["Failures counted", [number(status.failures), excused > 0 && small(`and ${excused} excused`)]],
  ];
}

const shortList = (names) =>
  names.slice(0, NAMES_SHOWN).join(", ") + (names.length > NAMES_SHOWN ? " and others" : "");

/** @param {ReturnType<typeof useCampaign>} view */
function cautionsOf({ campaign, status }) {
  // In a campaign's first hour its past rounds are still being typed in, or replayed by the demo.
  const isNew = now().getTime() - Date.parse(campaign.created_at) < HOUR;
  // The plan's true risks never change, so warnings of them stand beside the plan.
  const warnings = status.warnings.filter(
    ({ code }) => !code.endsWith("_risk_exceeded") && !(isNew && code === "stalled"),
  );
  const { waiting_for: owing, silent_units: silent } = status;
  return [
    status.provisional &&
      owing.length > 0 &&
      `Not final: a failure still on its way could reverse it. Waiting for ${shortList(owing)}.`,
    silent.length > 0 && !status.closed && `Silent: ${shortList(silent)}. Check the rig.`,
    ...warnings.map(({ message }) => hideGeneratedIds(message)),
  ].filter(Boolean);
}

/** Draw the overview's full verdict. */
export function Verdict() {
  const view = useCampaign();
  const { status } = view;
  const doubt = mostUrgentDoubt(status);
  const figures = status.outcome === "running" ? forecastFigures(view) : decisionFigures(view);
  return html`<${Headline}>
    ${doubt && html`<${DoubtList} doubts=${[doubt]} />`}
    ${
      status.open_doubts > 1 &&
      html`<p class="quiet"><a href="#doubts">${countOf(status.open_doubts - 1, "more doubt")} below</a></p>`
    }
    <ul id="cautions">${cautionsOf(view).map((text) => html`<li class="caution">${text}</li>`)}</ul>
    <${Facts} id="figures" class="figures" pairs=${[...figures, ...totalFigures(view)]} />
  <//>`;
}
