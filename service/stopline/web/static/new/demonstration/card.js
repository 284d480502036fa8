// The cards of demonstration tests: those that show an MTBF, a failure rate or a reliability.

import { html } from "../../shared/html.js";
import { postPlan } from "../stresses.js";
import { Answer, chosenRule } from "./answer.js";
import { CONTRACTS, DEFAULTS } from "./contracts.js";
import { copyOf } from "./copy.js";
import { Fields } from "./fields.js";
import { requestOf } from "./request.js";

/**
 * Return the campaign under the chosen rule. Its `planning` keeps the typed values that a campaign
 * has no field for, and names the computed ones, so that a clone starts from what was typed.
 * @param {import("../cards.js").Planned} planned
 */
function campaignOf(planned) {
  const { request, answer } = planned;
  const { label, campaign_fields: ofRule } = answer.rules[chosenRule(planned)];
  const { available_time, repair_time, max_operating_time, acceptable_weight, ...rest } = request;
  const { standard_plan, boundary, ...common } = rest;
  const derived = Object.keys(ofRule).filter(
    (name) => name !== "rule" && ofRule[name] !== request[name],
  );
  const planning = {
    available_time,
    repair_time,
    max_operating_time,
    acceptable_weight,
    standard_plan: ofRule.standard_plan ? undefined : standard_plan,
    derived: derived.length ? derived : undefined,
  };
  return {
    fields: {
      ...common,
      ...ofRule,
      boundary: ofRule.rule === "custom" ? boundary : undefined,
      planning: Object.values(planning).some((value) => value != null) ? planning : undefined,
    },
    unit: answer.time_unit,
    note: html`The governing rule will be <strong>${label}</strong>. The requirement and the rule
      cannot be changed afterwards.`,
  };
}

/** @type {Record<string, import("../cards.js").Card>} */
export const DEMONSTRATION_CARDS = Object.fromEntries(
  Object.entries(CONTRACTS).map(([contract, { name, example }]) => [
    contract,
    {
      name,
      example,
      testType: "demonstration",
      defaults: DEFAULTS,
      Fields,
      requestOf,
      plan: postPlan,
      Answer,
      campaignOf,
      copyOf: (campaign) => copyOf(campaign, contract),
    },
  ]),
);
