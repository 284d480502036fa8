// The fields of a demonstration test: the contract's requirement, and the lab's units and time.

import { useState } from "preact/hooks";
import { Choice, Field } from "../../shared/fields.js";
import { useCurrentForm } from "../../shared/form.js";
import { number, percent } from "../../shared/format.js";
import { html } from "../../shared/html.js";
import { ReportedTimeChoice } from "../../shared/settings.js";
import { CATALOGUE } from "../../shared/widgets.js";
import { ReplacementChoice } from "../replacement.js";
import { StressChoice, Stresses } from "../stresses.js";
import {
  CONTRACTS,
  DEFAULTS,
  filledFields,
  labelOf,
  NumberFields,
  numberFieldsOf,
  takesStandardPlan,
} from "./contracts.js";

const ROUNDINGS = [
  ["conservative", "Keep both risks"],
  ["nearest", "Nearest plan"],
];

const BOUNDARY_HINT =
  "A line for each count of failures from 0: the count, where it accepts, and up to where it " +
  "rejects. Separate them with spaces or tabs, and write - for none.";

function StandardPlan({ required }) {
  const options = CATALOGUE.standard_plans.map(({ name, ratio, producer_risk, consumer_risk }) => [
    name,
    `${name}: ratio ${number(ratio)}, risks ${percent(producer_risk)} and ${percent(consumer_risk)}`,
  ]);
  return html`<${Choice} name="standard_plan" label=${labelOf("standard_plan")} required=${required}
    options=${[["", required ? "Choose" : "None"], ...options]}
    hint="From MIL-HDBK-781 and GJB 899A." />`;
}

/** Draw the options that few contracts use. Any that is set is named, even when they are folded. */
function OtherOptions({ contract }) {
  const { values } = useCurrentForm();
  const { rare } = numberFieldsOf(contract);
  const offersStandardPlan = takesStandardPlan(contract) && contract !== "standard";
  const names = [...rare, ...(offersStandardPlan ? ["standard_plan"] : []), "rounding", "boundary"];
  const set = filledFields(names, values).filter((name) => values[name] !== DEFAULTS[name]);
  const [startsOpen] = useState(set.length > 0);
  return html`<details id="other-options" open=${startsOpen}>
    <summary>
      A plan set by a contract, and other options
      ${set.length > 0 && html` <strong>(set: ${set.map(labelOf).join(", ")})</strong>`}
    </summary>
    <div class="fields">
      <${NumberFields} names=${rare} />
      ${offersStandardPlan && html`<${StandardPlan} />`}
      <${Choice} name="rounding" label=${labelOf("rounding")} options=${ROUNDINGS}
        hint="The nearest may be shorter, at slightly higher risks." />
      <${Field} as="textarea" class="code" name="boundary" label=${labelOf("boundary")} rows="4" wide
        spellcheck=${false} placeholder=${"0 4400\n1 5790\n2 7180 700"}
        hint=${BOUNDARY_HINT} />
    </div>
  </details>`;
}

/** Draw the fields of the chosen kind of contract. */
export function Fields() {
  const contract = useCurrentForm().values.card;
  const { needs, takes, lab } = numberFieldsOf(contract);
  const isTimed = !CONTRACTS[contract].kind;
  return html`<div class="fields">
      ${contract === "standard" && html`<${StandardPlan} required />`}
      <${NumberFields} names=${needs} required />
      <${NumberFields} names=${takes} />
      ${
        isTimed &&
        html`<${Field} name="time_unit" label="Time unit" required maxlength="20"
        hint="h, min, s, d, cycles, km…" />`
      }
    </div>
    ${
      isTimed &&
      html`<h3>How the lab will run it (optional)</h3>
      <div class="fields">
        <${NumberFields} names=${lab} />
        <${ReplacementChoice} />
        <${ReportedTimeChoice} />
        <${StressChoice} />
      </div>
      <${Stresses} />`
    }
    <${OtherOptions} contract=${contract} />`;
}
