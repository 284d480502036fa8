// What a specification test's results show, and the specification itself.

import { currentAddress, withQuery } from "../../shared/address.js";
import { amount, countOf, labelFromName } from "../../shared/format.js";
import { html } from "../../shared/html.js";
import { stressFact } from "../../shared/plan.js";
import { SLOW_REQUEST, useFetch } from "../../shared/polling.js";
import { Card, caution, Facts, footnote, timestamp } from "../../shared/widgets.js";
import { useCampaign } from "../context.js";
import { CONFIDENCES, ConfidencePicker } from "../tabs/estimates.js";
import { specOf } from "./overview.js";

function Shown() {
  const { path, status } = useCampaign();
  const asked = Number(currentAddress.useValue().query.get("confidence"));
  const confidence = CONFIDENCES.find((each) => each === asked);
  const { data, error } = useFetch(withQuery(`${path}/estimates`, { confidence }), {
    version: status.revision,
    ...SLOW_REQUEST,
  });
  const waiting = error ? `Not available. ${error.message}` : "Calculating…";
  return html`<${Card} id="estimates" title="What the results show"
    tools=${html`<${ConfidencePicker} chosen=${confidence} />`}>
    ${
      data
        ? [
            html`<p><strong>${data.in_terms.summary}</strong></p>`,
            data.notes.map(({ message }) => footnote(message)),
          ]
        : html`<p class="quiet">${waiting}</p>`
    }
  <//>`;
}

function Specification() {
  const view = useCampaign();
  const { campaign, unit } = view;
  const { lot_count: lots, units, duration, allowed_failures: allowed } = specOf(view);
  /** @type {Record<string, any>} */
  const { spec, details, ignored_severities: ignored } = campaign.definition;
  const pairs = [
    ["Sample", `${countOf(lots, "lot")} of ${countOf(units, "part")}`],
    ["Duration", amount(duration, unit)],
    ["Failures allowed", allowed],
    ["Read-outs", spec.readouts?.map((age) => amount(age, unit)).join(", ")],
    ["Severities not counted", ignored?.join(", ")],
    ["A pass shows", `${campaign.terms.demand}, over the duration`],
    ...campaign.stresses.map(stressFact),
    ["Started", campaign.started_at && timestamp(campaign.started_at)],
    ["Deadline", campaign.deadline && timestamp(campaign.deadline)],
    ["Id", html`<code>${campaign.id}</code>`],
    ...Object.entries(details ?? {}).map(([name, text]) => [labelFromName(name), text]),
  ];
  return html`<${Card} title="Specification">
    <${Facts} id="plan" pairs=${pairs} />
    ${campaign.warnings.map(({ message }) => caution(message))}
  <//>`;
}

/** Draw the bounds beside the specification. */
export const SpecEstimates = () => html`<div class="pair"><${Shown} /><${Specification} /></div>`;
