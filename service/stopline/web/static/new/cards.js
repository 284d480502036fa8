// The cards under "What does your contract say?". To add one, write a module that exports a `Card`,
// and add its row to CARDS.

import { DEMONSTRATION_CARDS } from "./demonstration/card.js";
import { MONITORING_CARDS } from "./monitoring/card.js";
import { SPECIFICATION_CARD } from "./specification.js";

/**
 * One kind of contract, with its own fields and its own answer.
 * @typedef {object} Card
 * @property {string} name
 * @property {string} example
 * @property {Api["CampaignDocument"]["test_type"]} testType That of the campaigns that it plans.
 * @property {Record<string, any>} defaults The first values of its fields.
 * @property {(props: {}) => unknown} Fields Draws its inputs in the current form.
 * @property {(form: any) => Record<string, any>} requestOf Reads the inputs that `Fields` shows,
 *   and no others. It throws a `Refusal` for a bad one.
 * @property {(request: any) => Promise<any>} plan Returns the answer to a request.
 * @property {(props: Planned & {set: Function, replan: Function}) => unknown} Answer Draws the
 *   answer. `set` changes values of the form, and `replan` also plans again.
 * @property {(planned: Planned) => {fields: Record<string, any>, unit: string, note: unknown}}
 *   campaignOf Returns the new campaign's requirement, its time unit, and a last note for the user.
 * @property {(campaign: Api["CampaignDocument"]) => Copy | null} copyOf Returns the form for a
 *   clone, or null if the campaign is of another kind.
 *
 * @typedef {{request: any, answer: any, values: Record<string, any>}} Planned
 * @typedef {{values: Record<string, any>, notes: string[]}} Copy
 */

/** @type {Record<string, Card>} */
export const CARDS = {
  ...DEMONSTRATION_CARDS,
  spec: SPECIFICATION_CARD,
  ...MONITORING_CARDS,
};

const LAB_DEFAULTS = { time_unit: "h", stresses: [1] };
// These describe the lab and not the contract, so they are the same on every card that shows them.
const LAB_FIELD = /^(time_unit|units|available_time|replacement|reported_time|stress.*)$/;

/** Return the values of a card's empty form. */
export const emptyValues = (card) => ({ ...LAB_DEFAULTS, ...CARDS[card].defaults, card });

/**
 * Return the form's values after choosing another card. Each card keeps its own values in `byCard`,
 * so that nothing typed for one contract enters another.
 */
export function withCard({ byCard = {}, ...values }, card) {
  const entries = Object.entries(values);
  const part = (isLab) =>
    Object.fromEntries(entries.filter(([name]) => LAB_FIELD.test(name) === isLab));
  return {
    ...emptyValues(card),
    ...byCard[card],
    ...part(true),
    byCard: { ...byCard, [values.card]: part(false) },
  };
}

/**
 * Return the form for a clone of a campaign, or null if no card can plan it.
 * @returns {Copy | null}
 */
export function copyOf(campaign) {
  for (const [card, kind] of Object.entries(CARDS)) {
    const copy = kind.testType === campaign.test_type && kind.copyOf(campaign);
    if (copy) return { ...copy, values: { ...emptyValues(card), ...copy.values } };
  }
  return null;
}
