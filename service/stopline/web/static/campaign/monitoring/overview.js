// The Overview tab of a monitored campaign: its state, and the sum against its threshold.

import { number, roughly } from "../../shared/format.js";
import { html } from "../../shared/html.js";
import { Card, small } from "../../shared/widgets.js";
import { useCampaign } from "../context.js";
import { totalFigures } from "../figures.js";
import { Picture } from "../picture.js";
import { FirstStep } from "../tabs/overview.js";
import { Verdict } from "../verdict.js";
import { placeOf, usualFailures } from "./alarms.js";

/**
 * Return the sum, and then the alarm's rise or the forecast of the next alarm.
 * @param {ReturnType<typeof useCampaign>} view
 */
function sumFigures({ campaign, status, unit }) {
  const { sum, threshold, rising, alarms } = /** @type {Api["CusumStatus"]} */ (status.cusum);
  const { decided_at: raised, expected_remaining: delay } = status;
  const level = ["Sum", [sum ? sum.toFixed(2) : "0", small(`threshold ${threshold.toFixed(2)}`)]];
  if (raised && rising) {
    return [
      level,
      ["Alarm raised", placeOf(raised.at, raised.operating_time, unit)],
      ["The rise probably began", placeOf(rising.at, rising.since, unit)],
      ["Failures in the rise", [number(rising.failures), small(usualFailures(rising, unit))]],
    ];
  }
  const condition = small(`on average, at ${campaign.terms.limit_text}`);
  return [
    level,
    ["Alarms so far", number(alarms)],
    delay != null && ["A rise now is found after", [roughly(delay, unit), condition]],
  ];
}

export function MonitoringOverview() {
  const view = useCampaign();
  return html`<${FirstStep} />
    <div class="overview">
      <${Verdict} figures=${[...sumFigures(view), ...totalFigures(view)]} />
      <${Card} title="The sum against its threshold">
        <${Picture} id="chart" file="chart.svg" fillsScreen isSlow />
      <//>
    </div>`;
}
