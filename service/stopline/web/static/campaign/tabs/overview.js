// The Overview tab: the verdict and its chart, on one screen.

import { currentAddress, setQuery } from "../../shared/address.js";
import { html } from "../../shared/html.js";
import { Card } from "../../shared/widgets.js";
import { useCampaign } from "../context.js";
import { Picture } from "../picture.js";
import { Verdict } from "../verdict.js";

/** Say how to log the first entry. It draws nothing once there is one. */
export function FirstStep() {
  const { status, mayLog, tab, countsTrials } = useCampaign();
  const isEmpty = status.dated === null && !status.operating_time && !status.failures;
  if (!(mayLog && isEmpty)) return null;
  return html`<p class="card">
    Nothing is logged yet. ${countsTrials ? "Log trials" : "Enter a round"},${" "}
    <a href=${tab("import")}>import a sheet</a>, or <a href=${tab("rig")}>connect a rig</a>.
  </p>`;
}

export function Overview() {
  const { campaign, timeName } = useCampaign();
  const asked = currentAddress.useValue().query.get("rule") ?? "";
  const rule = Object.hasOwn(campaign.rules, asked) ? asked : campaign.rule;
  const option = ([name, { label }]) =>
    html`<option value=${name}>${label}${name !== campaign.rule && " (to compare)"}</option>`;
  const picker = html`<label class="inline">Lines of
    <select value=${rule} onInput=${(event) => setQuery({ rule: event.currentTarget.value })}>
      ${Object.entries(campaign.rules).map(option)}
    </select>
  </label>`;
  return html`<${FirstStep} />
    <div class="overview">
      <${Verdict} />
      <${Card} title="Failures against ${timeName}" tools=${picker}>
        <${Picture} id="chart" file="chart.svg" query=${{ rule }} fillsScreen />
      <//>
    </div>`;
}
