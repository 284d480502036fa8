// The planner's first step: the contract's requirement, and the lab's units and time.

import { Choice, Field } from "../shared/fields.js";
import { Form, Problem, Submit, useCurrentForm } from "../shared/form.js";
import { number, percent } from "../shared/format.js";
import { classes, html } from "../shared/html.js";
import { CATALOGUE } from "../shared/widgets.js";
import { CONTRACTS, NumberFields, numberFieldsOf } from "./contracts.js";
import { takesStandardPlan } from "./request.js";
import { StressChoice, Stresses } from "./stresses.js";

const REPLACEMENT_OPTIONS = [
  ["true", "Repaired or replaced"],
  ["false", "Not replaced"],
];
const ROUNDINGS = [
  ["conservative", "Keep both risks"],
  ["nearest", "Nearest plan"],
];

const BOUNDARY_HINT =
  "A line for each count of failures from 0: the count, where it accepts, and up to where it " +
  "rejects. Separate them with spaces or tabs, and write - for none.";

function Contracts() {
  const form = useCurrentForm();
  const option = ([contract, { name, example }]) => html`<label key=${contract}
    class=${classes("pick", form.values.contract === contract && "chosen")}>
    <input type="radio" name="contract" checked=${form.values.contract === contract}
      onChange=${() => form.set({ contract })} />
    <span>${name}<small>${example}</small></span>
  </label>`;
  return html`<fieldset class="contracts">
    <legend><h2>1. What does your contract say?</h2></legend>
    ${Object.entries(CONTRACTS).map(option)}
  </fieldset>`;
}

function StandardPlan({ required }) {
  const options = CATALOGUE.standard_plans.map(({ name, ratio, producer_risk, consumer_risk }) => [
    name,
    `${name}: ratio ${number(ratio)}, risks ${percent(producer_risk)} and ${percent(consumer_risk)}`,
  ]);
  return html`<${Choice} name="standard_plan" label="Standard plan" required=${required}
    options=${[["", required ? "Choose" : "None"], ...options]}
    hint="From MIL-HDBK-781 and GJB 899A." />`;
}

/** Draw the form for the chosen kind of contract. */
export function Requirement({ form, onSubmit }) {
  const { contract } = form.values;
  const { needs, takes, lab, rare } = numberFieldsOf(contract);
  const [isTimed, isStandard] = [!CONTRACTS[contract].kind, contract === "standard"];
  return html`<${Form} id="requirement" class="card" form=${form} onSubmit=${onSubmit}>
    <${Contracts} />
    <div class="fields">
      ${isStandard && html`<${StandardPlan} required />`}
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
        <${Choice} name="replacement" label="A failed unit is" options=${REPLACEMENT_OPTIONS} />
        <${StressChoice} />
      </div>
      <${Stresses} />`
    }
    <details>
      <summary>A plan set by a contract, and other options</summary>
      <div class="fields">
        <${NumberFields} names=${rare} />
        ${takesStandardPlan(contract) && !isStandard && html`<${StandardPlan} />`}
        <${Choice} name="rounding" label="Rounding" options=${ROUNDINGS}
          hint="The nearest may be shorter, at slightly higher risks." />
        <${Field} as="textarea" class="code" name="boundary" label="Own boundary table" rows="4" wide
          spellcheck=${false} placeholder=${"0 4400\n1 5790\n2 7180 700"}
          hint=${BOUNDARY_HINT} />
      </div>
    </details>
    <${Problem} />
    <div><${Submit}>Compare the rules<//></div>
  <//>`;
}
