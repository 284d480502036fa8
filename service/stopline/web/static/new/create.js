// The planner's last step: name the campaign, and create it.

import { useRef, useState } from "preact/hooks";
import { link, navigate } from "../shared/address.js";
import { call, randomHex } from "../shared/api.js";
import { Outage, Refusal } from "../shared/errors.js";
import { Choice, Field } from "../shared/fields.js";
import { Form, Problem, Submit } from "../shared/form.js";
import { html } from "../shared/html.js";
import { secondsIn } from "../shared/numbers.js";
import { ReportDetailFields, SettingFields, settingsOf } from "../shared/settings.js";

const ACCRUALS = [
  ["reported", "Reported by hand or by rigs"],
  ["clock", "Counted by the clock"],
];

// By type of test. These may have been typed while another card was chosen.
const HIDDEN_SETTINGS = {
  demonstration: [],
  spec: ["min_time_per_unit"],
  cusum: ["min_time_per_unit", "deadline", "at_risk_below"],
};

/** Make a campaign id from its name and a random suffix. */
function idFrom(name, suffix) {
  const words = name
    .normalize("NFKD")
    .toLowerCase()
    .replace(/\p{M}/gu, "")
    .match(/[a-z0-9]+/g);
  return `${(words ?? ["lot"]).join("-").slice(0, 40)}-${suffix}`;
}

/**
 * Draw the form that creates the campaign, and then opens its page. `fields` is its requirement.
 */
export function Create({ form, fields, unit, note, testType }) {
  // The same on every try from this page, so that a retry finds the campaign it made.
  const [suffix] = useState(() => randomHex(2));
  const unanswered = useRef(new Set());
  const mayUseClock = Boolean(secondsIn(unit)) && !fields.weibull_shape && !fields.spec;
  async function create() {
    // This form does not show the first two: the requirement's form does.
    const { units, reported_time, details, ...settings } = settingsOf(form, unit);
    const id = form.text("id") ?? idFrom(settings.name ?? "", suffix);
    const body = JSON.stringify({
      id,
      ...settings,
      ...fields,
      ...Object.fromEntries(HIDDEN_SETTINGS[testType].map((name) => [name, undefined])),
      accrual: mayUseClock ? form.text("accrual") : undefined,
      details: Object.values(details).some(Boolean) ? details : undefined,
    });
    const headers = { "Content-Type": "application/json" };
    const { response } = await call("/v1/campaigns", {
      method: "POST",
      body,
      headers,
      timeout: null,
    }).catch((error) => {
      if (error instanceof Outage) unanswered.current.add(id);
      throw error;
    });
    // 200 says that the same campaign existed. It is ours only if an earlier reply was lost.
    if (response.status === 200 && !unanswered.current.has(id)) {
      throw new Refusal(409, { code: "campaign_exists", params: { campaign: id }, field: "id" });
    }
    navigate(link(`/campaigns/${id}`));
  }
  return html`<${Form} id="create" class="card" form=${form} onSubmit=${create}>
    <h2>3. Create the campaign</h2>
    <${SettingFields} unit=${unit} countsTrials=${unit === "trials"} testType=${testType}>
      <${Field} name="id" label="Id (optional)" maxlength="100" hint="Letters, digits and . _ : -" />
      ${
        mayUseClock &&
        html`<${Choice} name="accrual" label="Time is" options=${ACCRUALS}
        hint="The clock runs from a unit's start to its stop." />`
      }
    <//>
    <${ReportDetailFields} />
    <p>${note}</p>
    <${Problem} />
    <div><${Submit}>Create campaign<//></div>
  <//>`;
}
