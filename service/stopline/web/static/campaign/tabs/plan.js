// Shows a campaign's requirement and plan, and compares its rules.

import {
  amount,
  capitalised,
  chance,
  countOf,
  expectedAmount,
  joined,
  labelFromName,
  NONE,
  percent,
  spoken,
} from "../../shared/format.js";
import { html } from "../../shared/html.js";
import { BoundaryTable, stressFact, trueRisks } from "../../shared/plan.js";
import { Table } from "../../shared/table.js";
import {
  Card,
  caution,
  decisionBadge,
  Facts,
  small,
  tag,
  timestamp,
} from "../../shared/widgets.js";
import { useCampaign } from "../context.js";

const REPORTED_TIMES = {
  running: "Stops when a unit fails",
  elapsed: "Runs on until a failure is found",
};

function Rules() {
  const { campaign, status, unit } = useCampaign();
  const governs = (rule) => rule.name === campaign.rule;
  const decision = (rule) => {
    const at = rule.decided_at;
    const where = at && `at ${amount(at.operating_time, unit)}, ${countOf(at.failures, "failure")}`;
    return [decisionBadge(rule, status.closed, governs(rule)), small(where)];
  };
  const whileRunning = (content) => (rule) =>
    rule.decided_at || status.closed ? NONE : content(rule);
  /** @type {Column<Api["RuleDescription"] & Api["RuleStatus"]>[]} */
  const columns = [
    [
      "Rule",
      (rule) => [rule.label, governs(rule) && tag("Governing"), small(rule.summary)],
      "lead",
    ],
    ["Decision", decision],
    [
      "Expected to go",
      whileRunning((r) => expectedAmount(r.expected_remaining, r.max_remaining, unit)),
      "figure",
    ],
    [
      "At most",
      whileRunning((rule) =>
        rule.max_remaining == null ? "no limit" : spoken(rule.max_remaining, unit, Math.ceil),
      ),
      "figure",
    ],
    ["Chance of acceptance", whileRunning((rule) => chance(rule.p_accept)), "figure"],
    ["True risks: producer, consumer", trueRisks, "figure"],
  ];
  const rows = [...new Set([campaign.rule, ...Object.keys(campaign.rules)])].map((name) => ({
    name,
    ...campaign.rules[name],
    ...status.rules[name],
  }));
  return html`<${Card} title="The rules side by side">
    <p class="quiet">
      Only the governing rule decides. Taking whichever ends first would raise both risks.
    </p>
    <${Table} id="rules" name="Rules" columns=${columns} rows=${rows}
      classOf=${(rule) => governs(rule) && "chosen"} />
  <//>`;
}

/**
 * Return the [term, value] pairs that say how the lab runs the test, whatever its rule.
 * @param {ReturnType<typeof useCampaign>} view
 */
export function labFacts({ campaign, unit, isOnClock }) {
  const { units, definition } = campaign;
  const onFailure = campaign.replacement ? "repaired or replaced" : "not replaced";
  return [
    ...campaign.stresses.map(stressFact),
    ["Severities not counted", joined(definition.ignored_severities ?? [])],
    ["Weibull shape", definition.weibull_shape],
    ["Read-outs", definition.readout_every && `every ${amount(definition.readout_every, unit)}`],
    ["Units", units && `${units}, ${onFailure} on failure`],
    [
      "Least for each unit",
      definition.min_time_per_unit && amount(definition.min_time_per_unit, unit),
    ],
    ["Time", isOnClock ? "Counted by the clock" : REPORTED_TIMES[campaign.reported_time ?? ""]],
    ["Started", campaign.started_at && timestamp(campaign.started_at)],
    ["Deadline", campaign.deadline && timestamp(campaign.deadline)],
    ["Id", html`<code>${campaign.id}</code>`],
    ...Object.entries(definition.details ?? {}).map(([name, text]) => [labelFromName(name), text]),
  ];
}

/** Draw the plan's facts, its boundary table and the comparison of rules. */
export function Plan() {
  const view = useCampaign();
  const { campaign, unit } = view;
  const { terms, plan } = campaign;
  const governing = campaign.rules[campaign.rule];
  const asAsked = (name) => `${percent(campaign[name])} asked, ${percent(plan[name])} true`;
  const pairs = [
    ["To be shown", capitalised(terms.demand)],
    ["Acceptable lot", terms.acceptable_text],
    ["Producer's risk", asAsked("producer_risk")],
    ["Consumer's risk", asAsked("consumer_risk")],
    ["Basis of the risks", plan.risk_basis],
    ["Governing rule", joined([governing.label, campaign.standard_plan], " ")],
    ["Longest test", amount(governing.max_time, unit, "No limit")],
    ...labFacts(view),
  ];
  return html`<div class="pair">
      <${Card} title="Requirement and plan">
        <${Facts} id="plan" pairs=${pairs} />
        ${campaign.warnings.map(({ message }) => caution(message))}
      <//>
      <${Card} title="Where it accepts and rejects"><${BoundaryTable} rule=${governing} unit=${unit} /><//>
    </div>
    <${Rules} />`;
}
