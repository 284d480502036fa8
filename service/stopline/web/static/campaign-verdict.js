// The top of a campaign's page: the decision in words, the time left, and what needs attention.

import { byId, el, facts, small, update } from "./dom.js";
import * as format from "./format.js";

const { NONE, WORDS, amount, chance, clock, countOf, day, expected, number } = format;

const HEADLINES = {
  accept: "Accept the lot",
  reject: "Reject the lot",
  continue: "Continue testing",
  undecided: "Closed without a decision",
};
const NAMES_SHOWN = 10;

export function drawVerdict(campaign, status) {
  const standing = format.standingOf(status.decision, status.closed);
  const headline = status.provisional ? `Provisional ${status.decision}` : HEADLINES[standing];
  const state = status.closed ? "closed" : "open";
  document.title = `${headline} · ${campaign.name} · Stopline`;
  document.body.classList.toggle("closed", status.closed);
  byId("verdict").className = `card ${standing}${status.provisional ? " provisional" : ""}`;
  update(byId("name"), campaign.name);
  const about = [WORDS.rules[campaign.rule], state, `dates in ${format.ZONE}`];
  if (campaign.id !== campaign.name) about.unshift(campaign.id);
  update(byId("subtitle"), about.join(" · "));
  update(byId("decision"), headline);
  // The sentence opens with the decision, which the headline has just given.
  update(byId("explanation"), format.capitalised(status.explanation.replace(/^[^:]*: /, "")));
  const figures = status.outcome === "running" ? ahead(campaign, status) : behind(status);
  update(byId("figures"), facts([...figures, ...soFar(status)]));
  update(
    byId("cautions"),
    cautions(campaign, status).map((text) => el("li", { class: "caution" }, text)),
  );
}

function ahead(campaign, status) {
  const { time_unit: unit, max_remaining: most, expected_end: end } = status;
  const bound = most === null ? "no upper limit" : `at most ${amount(most, unit)}`;
  const { at_acceptable: good, at_limit: bad } = status.rules[campaign.rule];
  const atEachRate = [
    small(`${chance(good.p_accept)} at acceptable MTBF`),
    small(`${chance(bad.p_accept)} at limit MTBF`),
  ];
  return [
    ["Expected time left", [expected(status.expected_remaining, most, unit), small(bound)]],
    ["Expected end", end ? [day(end), small(clock(end))] : [NONE, small("no pace to go by")]],
    ["Chance of acceptance", [chance(status.p_accept), atEachRate]],
  ];
}

function behind({ decided_at: crossing, time_unit: unit }) {
  if (!crossing) return [];
  const failures = small(`with ${countOf(crossing.failures, "failure")}`);
  return [
    ["Decided at", [amount(crossing.operating_time, unit), failures]],
    ["Decided on", crossing.at && [day(crossing.at), small(clock(crossing.at))]],
  ];
}

function soFar({ operating_time: time, time_unit: unit, units_on_test: units, ...status }) {
  const onTest = units > 1 && !status.closed && small(`${countOf(units, "unit")} on test`);
  return [
    ["Operating time", [amount(time, unit), onTest]],
    ["Failures counted", number(status.failures)],
  ];
}

const someOf = (names) =>
  names.slice(0, NAMES_SHOWN).join(", ") + (names.length > NAMES_SHOWN ? " and others" : "");

function cautions(campaign, status) {
  // Warnings about the plan never change, so they stand beside the plan.
  const ofThePlan = new Set(campaign.warnings.map((warning) => warning.code));
  const { provisional, waiting_for: owing, silent_units: silent } = status;
  return [
    provisional &&
      `Not final: a failure still on its way could reverse it. Waiting for ${someOf(owing)}.`,
    silent.length && !status.closed && `Silent: ${someOf(silent)}. Check the rig.`,
    ...status.warnings.map(({ code, message }) => !ofThePlan.has(code) && message),
  ].filter(Boolean);
}
