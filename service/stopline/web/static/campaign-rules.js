// A campaign's rules side by side, and its requirement.

import { byId, el, facts, small, update } from "./dom.js";
import { NONE, WORDS, amount, badge, chance, countOf, expected, moment, risk } from "./format.js";
import { drawTable } from "./table.js";

export const governingFirst = ({ rule, rules }) => [...new Set([rule, ...Object.keys(rules)])];

export function drawRules(campaign, status) {
  const unit = campaign.time_unit;
  const name = (rule) => [
    WORDS.rules[rule.name],
    rule.name === campaign.rule && el("span", { class: "tag" }, "Governing"),
    small(WORDS.summaries[rule.name]),
  ];
  const decision = ({ decided_at: at, ...rule }) => [
    badge(rule, status.closed, rule.name === campaign.rule),
    at && small(`at ${amount(at.operating_time, unit)}, ${countOf(at.failures, "failure")}`),
  ];
  const whileRunning = (content) => (rule) =>
    rule.decided_at || status.closed ? NONE : content(rule);
  const timeLeft = (rule) => expected(rule.expected_remaining, rule.max_remaining, unit);
  const columns = [
    ["Rule", name, "lead"],
    ["Decision", decision],
    ["Expected time left", whileRunning(timeLeft), "figure"],
    ["At most", whileRunning((r) => amount(r.max_remaining, unit, "no limit")), "figure"],
    ["Chance of acceptance", whileRunning((r) => chance(r.p_accept)), "figure"],
    ["True risks: producer, consumer", trueRisks, "figure"],
  ];
  const rules = governingFirst(campaign).map((key) => ({
    name: key,
    ...campaign.rules[key],
    ...status.rules[key],
  }));
  const rowOf = (rule) => ({ class: rule.name === campaign.rule && "chosen" });
  drawTable(byId("rules"), { columns, rowOf }, rules);
}

const trueRisks = (rule) => `${risk(rule.producer_risk)}, ${risk(rule.consumer_risk)}`;

export function drawPlan(campaign) {
  const { time_unit: unit, plan, units } = campaign;
  const asAsked = (name) => `${risk(campaign[name])} asked, ${risk(plan[name])} true`;
  const fate = campaign.replacement ? "repaired or replaced" : "not replaced";
  update(
    byId("plan"),
    facts([
      ["Acceptable MTBF", amount(campaign.acceptable_mtbf, unit)],
      ["Limit MTBF", amount(campaign.limit_mtbf, unit)],
      ["Producer's risk", asAsked("producer_risk")],
      ["Consumer's risk", asAsked("consumer_risk")],
      ["Governing rule", `${WORDS.rules[campaign.rule]} ${campaign.standard_plan ?? ""}`],
      ["Longest test", amount(campaign.rules[campaign.rule].max_time, unit, "No limit")],
      ["Units", units && `${units}, ${fate} on failure`],
      ["Operating time", campaign.accrual === "clock" && "Counted by the clock"],
      ["Started", campaign.started_at && moment(campaign.started_at)],
      ["Deadline", campaign.deadline && moment(campaign.deadline)],
      ["Rigs post to", el("code", {}, `/v1/campaigns/${campaign.id}/events`)],
    ]),
  );
  update(
    byId("plan-warnings"),
    campaign.warnings.map(({ message }) => el("p", { class: "caution" }, message)),
  );
}
