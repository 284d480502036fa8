// Converts a campaign back to the planner's form, for a clone.

import { toInputText, toPercent } from "../../shared/numbers.js";
import { stressValues } from "../stresses.js";
import { CONTRACTS, filledFields, labelOf, NUMBER_FIELDS, shownFields } from "./contracts.js";
import { ruleChoice } from "./request.js";

/**
 * Return the kind of contract that has these fields, or undefined if none has.
 * @param {Record<string, any>} fields
 */
function contractOf({ target, standard_plan: plan, acceptable_mtbf: upper }, kind) {
  if (kind === "trials") return target ? "trials" : "two_shares";
  if (target) return target.at ? "survival" : Object.keys(target)[0];
  if (upper) return "two";
  return plan ? "standard" : undefined;
}

/**
 * Return the fields to copy, in the forms that the planner offers: MTBFs for rates, and a target
 * for a limit that stands alone.
 * @param {Api["CampaignDocument"]} campaign
 */
function fieldsOf(campaign) {
  /** @type {Record<string, any>} */
  const { planning, ...given } = campaign.stated ?? campaign.definition;
  const fields = { ...given, ...planning };
  if (fields.acceptable_rate) fields.acceptable_mtbf = campaign.acceptable_mtbf;
  if (fields.limit_rate) fields.limit_mtbf = campaign.limit_mtbf;
  // The campaign's own name for the plan is one of the form's choices. A GJB number is not.
  if (given.standard_plan) fields.standard_plan = campaign.standard_plan;
  const { limit_mtbf: mtbf, limit_reliability: reliability, ...others } = fields;
  const hasTwoLevels = fields.acceptable_mtbf || fields.acceptable_reliability;
  if (hasTwoLevels || fields.standard_plan || !(mtbf || reliability)) return fields;
  return { ...others, target: mtbf ? { mtbf } : { reliability } };
}

const boundaryLine = (row) =>
  [row.failures, row.accept_at, row.reject_until].map((each) => toInputText(each) || "-").join(" ");

/** Return the notes that tell what a clone could not tell apart, or could not copy. */
function notesOf(campaign, values, contract) {
  const shown = shownFields(contract);
  if (!campaign.stated) {
    const copied = filledFields(shown, values).map((name) => `${labelOf(name)}: ${values[name]}`);
    return [
      "An earlier release made this campaign, and stored computed values with the typed ones. " +
        `Clear any that your contract does not state. These are copied. ${copied.join("; ")}.`,
    ];
  }
  // A confidence and a consumer's risk are one value, and a form shows either.
  const hasRisk = shown.includes("confidence") || shown.includes("consumer_risk");
  const lost = filledFields([...Object.keys(NUMBER_FIELDS), "standard_plan"], values).filter(
    (name) => !shown.includes(name) && !(hasRisk && /^(confidence|consumer_risk)$/.test(name)),
  );
  return lost.length ? [`This form has no place for: ${lost.map(labelOf).join(", ")}.`] : [];
}

/**
 * Return the form for a clone of the campaign, or null if it is not of this kind of contract.
 * @param {Api["CampaignDocument"]} campaign
 */
export function copyOf(campaign, contract) {
  const fields = fieldsOf(campaign);
  if (contractOf(fields, campaign.kind) !== contract) return null;
  if (fields.confidence || fields.consumer_risk) {
    Object.assign(fields, {
      confidence: campaign.confidence,
      consumer_risk: campaign.consumer_risk,
    });
  }
  const numbers = Object.entries(NUMBER_FIELDS).map(([name, { unit }]) => {
    const value = name.split(".").reduce((within, key) => within?.[key], fields);
    return [name, toInputText(unit === "%" ? toPercent(value) : value)];
  });
  const values = {
    ...Object.fromEntries(numbers.filter(([, text]) => text)),
    ...stressValues(fields),
    ...(!CONTRACTS[contract].kind && { time_unit: campaign.time_unit }),
    replacement: String(campaign.replacement),
    reported_time: fields.reported_time,
    rounding: campaign.rounding,
    standard_plan: fields.standard_plan,
    boundary: fields.boundary?.map(boundaryLine).join("\n"),
    rule: ruleChoice(campaign.rule, fields),
  };
  return { values, notes: notesOf(campaign, values, contract) };
}
