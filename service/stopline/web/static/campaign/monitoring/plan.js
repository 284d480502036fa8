// Shows a monitored campaign's two levels, its threshold and what they promise.

import { capitalised, roughly } from "../../shared/format.js";
import { html } from "../../shared/html.js";
import { Card, caution, Facts, small } from "../../shared/widgets.js";
import { useCampaign } from "../context.js";
import { labFacts } from "../tabs/plan.js";

export function MonitoringPlan() {
  const view = useCampaign();
  const { campaign, unit } = view;
  const { terms } = campaign;
  const { threshold, slope } = /** @type {Api["CusumDocument"]} */ (campaign.cusum);
  const { expected_time: times, risk_basis: basis, label } = campaign.rules.cusum;
  const pairs = [
    [`Usual ${terms.quantity}`, terms.acceptable_text],
    [`${capitalised(terms.quantity)} to detect`, terms.limit_text],
    ["One false alarm in", [roughly(times.at_acceptable, unit), small(`On average. ${basis}`)]],
    [
      "A rise is found after",
      [roughly(times.at_limit, unit), small("On average, from a sum of 0.")],
    ],
    [
      "Rule",
      [
        `${label}, with an alarm at a sum of ${threshold.toFixed(2)}`,
        small(`The sum rises by 1 at each failure, and falls by 1 in ${roughly(1 / slope, unit)}.`),
      ],
    ],
    ...labFacts(view),
  ];
  return html`<${Card} title="Monitoring plan">
    <${Facts} id="plan" pairs=${pairs} />
    ${campaign.warnings.map(({ message }) => caution(message))}
  <//>`;
}
