// The overview's main figures, as [term, value] pairs. They are rounded as people say them; the
// API and the report have the exact values.

import { now } from "../shared/api.js";
import {
  capitalised,
  chance,
  countOf,
  expectedAmount,
  formatDate,
  formatDateTime,
  joined,
  number,
  spoken,
  timeUntil,
} from "../shared/format.js";
import { small } from "../shared/widgets.js";

/** @typedef {ReturnType<typeof import("./context.js").useCampaign>} View */

// For an end that is nearer than this, the time of day matters.
const SOON_MILLISECONDS = 48 * 3_600_000;

/** Format a future date, with the time until then below it. */
function dateAhead(instant, condition) {
  const wait = Date.parse(instant) - now().getTime();
  const date = (wait < SOON_MILLISECONDS ? formatDateTime : formatDate)(instant);
  return [date, small(joined([wait > 0 && `in ${timeUntil(instant, now())}`, condition]))];
}

/**
 * Return how long the test must run on, and when it passes, if nothing more fails.
 * @param {View} view
 */
function passFigures({ status, unit, timeName, countsTrials }) {
  if (!status.to_pass) return [];
  const { test_time_per_unit: each, operating_time: total, at } = status.to_pass;
  const condition = "with no more failures";
  const toRun =
    each == null || countsTrials
      ? [`${capitalised(timeName)} to pass`, [spoken(total, unit, Math.ceil), small(condition)]]
      : [
          "To pass, run each unit",
          [`${spoken(each, unit, Math.ceil)} more`, small(`on the rig, ${condition}`)],
        ];
  return [toRun, at && ["Passes on", dateAhead(at, condition)]];
}

/**
 * Return the forecast of the decision, which allows for further failures and an early rejection.
 * @param {View} view
 */
function forecastFigures({ campaign, status, unit, countsTrials }) {
  const { at_acceptable: good, at_limit: bad } = status.rules[campaign.rule];
  const isPerUnit = status.test_time_left_per_unit.expected != null && !countsTrials;
  const { expected, max } = isPerUnit
    ? status.test_time_left_per_unit
    : { expected: status.expected_remaining, max: status.max_remaining };
  const likely = expectedAmount(expected, max, unit);
  const detail = joined(
    [
      isPerUnit && "on each unit",
      status.expected_end && `around ${formatDate(status.expected_end)}`,
      max == null ? "no upper limit" : `at most ${spoken(max, unit, Math.ceil)}`,
    ],
    "; ",
  );
  const byQuality = `${chance(good.p_accept)} for an acceptable lot, ${chance(bad.p_accept)} at the limit`;
  return [
    ["Chance of acceptance", [chance(status.p_accept), small(byQuality)]],
    ["Decision expected after", [`${likely} more`, small(detail)]],
  ];
}

/**
 * Return where and when the decision's line was crossed.
 * @param {View} view
 */
function decisionFigures({ status, unit }) {
  const { decided_at: crossing, provisional, test_time_left_per_unit: left } = status;
  if (!crossing) return [];
  const verb = provisional ? "Line met" : "Decided";
  const failures = small(`with ${countOf(crossing.failures, "failure")}`);
  const { at } = crossing;
  return [
    // An accept that waits for the least time of each unit still has time to run.
    left.expected && [
      "To pass, run each unit",
      [
        `${spoken(left.expected, unit, Math.ceil)} more`,
        small("on the rig, to reach its least time"),
      ],
    ],
    [`${verb} at`, [spoken(crossing.operating_time, unit), failures]],
    at && [`${verb} on`, [formatDate(at), small(formatDateTime(at).slice(-"hh:mm".length))]],
  ];
}

/**
 * Return the time and the failures so far.
 * @param {View} view
 */
export function totalFigures({ status, unit, timeName, countsTrials }) {
  const { operating_time: time, test_time: onRig, excused_failures: excused } = status;
  const units = status.closed || countsTrials ? 0 : (status.units_on_test ?? 0);
  const detail = joined([
    onRig !== time && `from ${spoken(onRig, unit)} on the rig`,
    units > 1 && `${countOf(units, "unit")} on test`,
  ]);
  return [
    [capitalised(timeName), [countsTrials ? number(time) : spoken(time, unit), small(detail)]],
    ["Failures counted", [number(status.failures), excused > 0 && small(`and ${excused} excused`)]],
  ];
}

/**
 * Return the figures of a demonstration test: what is left to run, or where it was decided.
 * @param {View} view
 */
export const figuresOf = (view) => [
  ...(view.status.outcome === "running"
    ? [...passFigures(view), ...forecastFigures(view)]
    : decisionFigures(view)),
  ...totalFigures(view),
];
