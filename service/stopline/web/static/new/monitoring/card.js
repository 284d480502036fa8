// The cards of monitoring: a test with no end, which raises an alarm when the failure rate rises.

import { html } from "../../shared/html.js";
import { postPlan } from "../stresses.js";
import { Answer } from "./answer.js";
import { Fields, requestOf, valuesOf } from "./fields.js";

/**
 * Return the campaign. Its `planning` keeps the years and weeks that were typed, and names the
 * fields that were computed from them, so that a clone starts from what was typed.
 * @param {import("../cards.js").Planned} planned
 */
function campaignOf({ request, answer }) {
  const { false_alarm_years, readout_weeks, time_per_week, ...common } = request;
  const derived = Object.keys(answer.campaign_fields).filter((name) => request[name] == null);
  const planning = { false_alarm_years, readout_weeks, time_per_week, derived };
  return {
    fields: { ...common, ...answer.campaign_fields, planning },
    unit: answer.time_unit,
    note: "The two levels and the threshold cannot be changed afterwards.",
  };
}

/** @returns {import("../cards.js").Card} */
const cardFor = (kind, name, example) => ({
  name,
  example,
  testType: "cusum",
  defaults: { false_alarm_years: "5" },
  Fields: () => html`<${Fields} kind=${kind} />`,
  requestOf: (form) => requestOf(form, kind),
  plan: postPlan,
  Answer,
  campaignOf,
  copyOf: (campaign) => (campaign.kind === kind ? { values: valuesOf(campaign), notes: [] } : null),
});

export const MONITORING_CARDS = {
  monitoring: cardFor("time", "An ongoing test", "An alarm if the failure rate rises"),
  monitoring_trials: cardFor("trials", "Ongoing trials", "An alarm if more of them fail"),
};
