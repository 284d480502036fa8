// The planner's last step: name the campaign, and create it with the chosen rule.

import { useState } from "preact/hooks";
import { link, navigate } from "../shared/address.js";
import { post, randomHex } from "../shared/api.js";
import { Choice, Field } from "../shared/fields.js";
import { Form, Problem, Submit } from "../shared/form.js";
import { html } from "../shared/html.js";
import { secondsIn } from "../shared/numbers.js";
import { ReportDetailFields, SettingFields, settingsOf } from "../shared/settings.js";

const ACCRUALS = [
  ["reported", "Reported by hand or by rigs"],
  ["clock", "Counted by the clock"],
];

/** Make a campaign id from its name and a random suffix. */
function idFrom(name, suffix) {
  const words = name
    .normalize("NFKD")
    .toLowerCase()
    .replace(/\p{M}/gu, "")
    .match(/[a-z0-9]+/g);
  return `${(words ?? ["lot"]).join("-").slice(0, 40)}-${suffix}`;
}

/** Draw the form that creates the campaign, and then opens its page. */
export function Create({ form, request, plan, unit }) {
  // The same on every try from this page, so that a retry finds the campaign it made.
  const [suffix] = useState(() => randomHex(2));
  const mayUseClock = Boolean(secondsIn(unit));
  async function create() {
    // The first two belong to the planner alone, and the rest each to one rule.
    const { available_time, repair_time, max_operating_time, acceptable_weight, ...rest } = request;
    const { standard_plan, boundary, ...common } = rest;
    const { details, ...settings } = settingsOf(form, unit);
    const campaign = await post("/v1/campaigns", {
      id: form.text("id") ?? idFrom(settings.name ?? "", suffix),
      ...settings,
      ...common,
      ...plan.campaign_fields,
      boundary: plan.campaign_fields.rule === "custom" ? boundary : undefined,
      accrual: mayUseClock ? form.text("accrual") : undefined,
      details: Object.values(details).some(Boolean) ? details : undefined,
    });
    navigate(link(`/campaigns/${campaign.id}`));
  }
  return html`<${Form} id="create" class="card" form=${form} onSubmit=${create}>
    <h2>3. Create the campaign</h2>
    <${SettingFields} unit=${unit} countsTrials=${Boolean(request.kind)}>
      <${Field} name="id" label="Id (optional)" maxlength="100" hint="Letters, digits and . _ : -" />
      ${
        mayUseClock &&
        html`<${Choice} name="accrual" label="Time is" options=${ACCRUALS}
        hint="The clock runs from a unit's start to its stop." />`
      }
    <//>
    <${ReportDetailFields} />
    <p>
      The governing rule will be <strong>${plan.label}</strong>. The requirement and the rule cannot
      be changed afterwards.
    </p>
    <${Problem} />
    <div><${Submit}>Create campaign<//></div>
  <//>`;
}
