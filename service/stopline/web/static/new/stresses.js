// The planner's acceleration fields: one stress for all units, or one for each group. A stress's
// factor is the product of its models' factors.

import { post } from "../shared/api.js";
import { invalid, Refusal } from "../shared/errors.js";
import { Choice, Field, NumberField } from "../shared/fields.js";
import { useCurrentForm } from "../shared/form.js";
import { html } from "../shared/html.js";
import { toInputText } from "../shared/numbers.js";
import { CATALOGUE } from "../shared/widgets.js";

const STATED = "stated";
const STRESS_OPTIONS = [
  ["", "As in use"],
  ["one", "Under stress, all alike"],
  ["groups", "In groups, by stress"],
];
const MODELS = {
  stated: "A stated factor",
  arrhenius: "Arrhenius: heat",
  peck: "Peck: heat and damp",
  power: "Power law: voltage, load, ΔT",
};
const INPUTS = {
  factor: ["Acceleration factor"],
  activation_energy: ["Activation energy", "eV"],
  use_temperature: ["Use temperature", "°C"],
  test_temperature: ["Test temperature", "°C"],
  use_humidity: ["Use humidity", "% RH"],
  test_humidity: ["Test humidity", "% RH"],
  use_stress: ["Stress in use"],
  test_stress: ["Stress on test"],
  exponent: ["Exponent"],
};

// The form holds `stresses`, each one's count of models, and the inputs `stress.<s>.<m>.<name>`.
const range = (count) => Array.from({ length: count }, (_, index) => index);
const modelOf = (values, prefix) => values[`${prefix}.model`] ?? STATED;
const activeStresses = ({ stressed, stresses }) =>
  stressed === "groups" ? stresses : stresses.slice(0, 1);

function Model({ prefix }) {
  const model = modelOf(useCurrentForm().values, prefix);
  const options = Object.keys(CATALOGUE.models).map((name) => [name, MODELS[name] ?? name]);
  const input = (name) => html`<${NumberField} key=${name} name="${prefix}.${name}" required
    label=${INPUTS[name][0]} unit=${INPUTS[name][1]} signed=${name.endsWith("temperature")} />`;
  return html`<div class="fields">
    <${Choice} name="${prefix}.model" label="Model" options=${options} value=${model} />
    ${CATALOGUE.models[model].map(input)}
  </div>`;
}

/** Draw the choice between no stress, one stress and groups. */
export const StressChoice = () =>
  html`<${Choice} name="stressed" label="The units run" options=${STRESS_OPTIONS} />`;

/** Draw the fields of each stress. */
export function Stresses() {
  const form = useCurrentForm();
  const { stressed, stresses } = form.values;
  if (!stressed) return null;
  const isGrouped = stressed === "groups";
  const withCount = (index, count) => stresses.map((each, i) => (i === index ? count : each));
  const button = (words, next) => html`<button type="button" class="small"
    onClick=${() => form.set({ stresses: next })}>${words}</button>`;
  const stress = (count, index) => html`<fieldset class="stress">
    <legend>${isGrouped ? `Group ${index + 1}` : "Acceleration"}</legend>
    ${
      isGrouped &&
      html`<div class="fields">
      <${Field} name="stress.${index}.name" label="Group name" required placeholder="e.g. hot"
        hint=${!count && "Its units run as in use."} />
    </div>`
    }
    ${range(count).map((model) => html`<${Model} prefix="stress.${index}.${model}" />`)}
    <div class="buttons">
      ${button(count ? "Multiply by another model" : "Add a model", withCount(index, count + 1))}
      ${count > Number(!isGrouped) && button("Remove the last model", withCount(index, count - 1))}
    </div>
  </fieldset>`;
  return html`${activeStresses(form.values).map(stress)}
    ${
      isGrouped &&
      html`<div class="buttons">
      ${button("Add a group", [...stresses, 1])}
      ${stresses.length > 1 && button("Remove the last group", stresses.slice(0, -1))}
    </div>`
    }`;
}

/** Convert the form's stresses to the API's `acceleration` or `groups`. */
export function stressesOf(form) {
  const { values } = form;
  if (!values.stressed) return {};
  function accelerationOf(count, index) {
    const models = range(count).map((place) => {
      const prefix = `stress.${index}.${place}`;
      const model = modelOf(values, prefix);
      const read = (name) =>
        form.number(`${prefix}.${name}`, { signed: true, unit: INPUTS[name][1] });
      const inputs = CATALOGUE.models[model].map((name) => [name, read(name)]);
      return { ...(model !== STATED && { model }), ...Object.fromEntries(inputs) };
    });
    return { acceleration: count > 1 ? models : models[0] };
  }
  const all = activeStresses(values).map(accelerationOf);
  if (values.stressed !== "groups") return all[0];
  const names = all.map((_, index) => form.text(`stress.${index}.name`));
  const duplicate = names.findIndex((name, index) => names.indexOf(name) < index);
  if (duplicate >= 0) throw invalid(`stress.${duplicate}.name`, "Two groups have this name.");
  return { groups: Object.fromEntries(names.map((name, index) => [name, all[index]])) };
}

/**
 * Return the name of the input for a refused field, such as `groups.hot.acceleration[1].exponent`.
 */
function stressInput(field, request) {
  const [found, group, place = 0, name] =
    /^(?:groups\.(.+)\.)?acceleration(?:\[(\d+)\])?\.(\w+)$/.exec(field ?? "") ?? [];
  if (!found) return field;
  return `stress.${group ? Object.keys(request.groups).indexOf(group) : 0}.${place}.${name}`;
}

/** Ask the server for a plan. A refusal of a stress points at that stress's input. */
export async function postPlan(request) {
  try {
    return await post("/v1/plans", request);
  } catch (error) {
    if (error instanceof Refusal) error.field = stressInput(error.field, request);
    throw error;
  }
}

/**
 * Return the form's values for the stresses in a campaign's definition.
 * @param {Record<string, any>} definition
 */
export function stressValues({ acceleration, groups }) {
  const named = Object.entries(groups ?? { "": { acceleration } });
  const modelsOf = (group) => [group.acceleration ?? []].flat();
  const values = named.flatMap(([name, group], index) => [
    [`stress.${index}.name`, name],
    ...modelsOf(group).flatMap((model, place) =>
      Object.entries(model).map(([key, value]) => [
        `stress.${index}.${place}.${key}`,
        key === "model" ? value : toInputText(value),
      ]),
    ),
  ]);
  return {
    stressed: groups ? "groups" : acceleration ? "one" : "",
    stresses: named.map(([, group]) => modelsOf(group).length || Number(!groups)),
    ...Object.fromEntries(values),
  };
}
