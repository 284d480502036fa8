// The planner: plan a test, then create its campaign. `?from=ID` clones an existing campaign.

import { useState } from "preact/hooks";
import { currentAddress, useTitle } from "../shared/address.js";
import { post } from "../shared/api.js";
import { Refusal } from "../shared/errors.js";
import { useForm, valueReader } from "../shared/form.js";
import { html } from "../shared/html.js";
import { timeNameOf } from "../shared/plan.js";
import { useFetch } from "../shared/polling.js";
import { useCaller } from "../shared/session.js";
import { settingValues } from "../shared/settings.js";
import { ErrorPage } from "../shared/widgets.js";
import { Comparison } from "./comparison.js";
import { Create } from "./create.js";
import { DEFAULT_VALUES, requestOf, valuesOf } from "./request.js";
import { Requirement } from "./requirement.js";
import { stressInput } from "./stresses.js";

/**
 * Return the rule to preselect: `wanted`, else the one that the request fixes, else the
 * recommended.
 */
function defaultRule(request, { rules, recommended, governing }, wanted) {
  const isOwn = ["boundary", "standard_plan", "accept_time", "target"].some((key) => request[key]);
  if (wanted in rules) return wanted;
  return (!isOwn && recommended) || governing;
}

/**
 * Return the settings for a clone. It tests another lot, so dates and the report number are
 * cleared.
 */
const clonedSettings = (source) => ({
  ...settingValues(source),
  name: `${source.name} (copy)`,
  accrual: source.accrual,
  started_at: "",
  deadline: "",
  "details.report_number": "",
});

function Planner({ source }) {
  const { isAdmin } = useCaller();
  const form = useForm(() => (source ? valuesOf(source) : DEFAULT_VALUES));
  const settings = useForm(() => (source ? clonedSettings(source) : {}));
  const [answer, setAnswer] = useState(/** @type {any} */ (null));

  async function compare(changes = {}) {
    const values = { ...form.values, ...changes };
    const request = requestOf(valueReader(values));
    try {
      const comparison = await post("/v1/plans", request);
      const chosen = defaultRule(request, comparison, source?.rule);
      form.set(changes);
      setAnswer({ typed: JSON.stringify(values), request, comparison, chosen });
    } catch (error) {
      if (error instanceof Refusal) error.field = stressInput(error.field, request);
      throw error;
    }
  }

  function outcome() {
    if (answer.typed !== JSON.stringify(form.values)) {
      return html`<p class="caution" role="status">
        The requirement has changed. Compare the rules again.
      </p>`;
    }
    const { request, comparison, chosen } = answer;
    return html`<div id="outcome">
      <${Comparison} comparison=${comparison} chosen=${chosen}
        timeName=${timeNameOf(comparison, request.weibull_shape)}
        choose=${(rule) => setAnswer({ ...answer, chosen: rule })}
        allow=${(count) => compare({ allowed_failures: String(count) }).catch(form.setProblem)} />
      ${
        isAdmin
          ? html`<${Create} form=${settings} request=${request} plan=${comparison.rules[chosen]}
            unit=${comparison.time_unit} />`
          : html`<p class="quiet">Creating a campaign needs an admin token.</p>`
      }
    </div>`;
  }

  return html`<div class="heading">
      <div>
        <h1>${source ? `Clone “${source.name}”` : "Plan a test"}</h1>
        <p class="quiet">Nothing is stored until you create the campaign.</p>
      </div>
    </div>
    <${Requirement} form=${form} onSubmit=${compare} />
    ${answer && outcome()}`;
}

/** Draw the planner, after fetching the campaign to clone if there is one. */
export function Page() {
  useTitle("Plan a test");
  const from = currentAddress.useValue().query.get("from");
  const { data, error } = useFetch(from && `/v1/campaigns/${encodeURIComponent(from)}`, {
    showsOutage: true,
  });
  if (error instanceof Refusal) return html`<${ErrorPage} message=${error.message} />`;
  return (!from || data) && html`<${Planner} key=${data?.id} source=${data} />`;
}
