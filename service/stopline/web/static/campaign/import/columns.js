// Each column of a file with its first values, and the role that it is read in.

import { useControl } from "../../shared/fields.js";
import { classes, html } from "../../shared/html.js";
import { CATALOGUE, small } from "../../shared/widgets.js";
import { useCampaign } from "../context.js";

/** Return the name of the input that holds a column's role. */
export const roleInput = (key) => `role ${key}`;

/** A column in question starts with no role, so that no guess is taken by just going on. */
function Column({ column: { key, heading, values, role, unsettled }, index, questions }) {
  const { countsTrials } = useCampaign();
  const control = useControl(roleInput(key));
  const name = heading || `Column ${index + 1}`;
  const aboutRoles = questions.filter(({ option }) => ["columns", "layout"].includes(option));
  const causes = aboutRoles.filter((each) => each.column === key).map((each) => each.cause);
  const shown = control.value || (causes.length || (unsettled && aboutRoles.length) ? "" : role);
  const suits = ([each]) => !countsTrials || each === shown || CATALOGUE.trial_roles.includes(each);
  const roles = [
    ...(shown ? [] : [["", "Choose what it holds"]]),
    ...CATALOGUE.roles.filter(suits),
  ];
  return html`<div class=${classes("column", !shown && "unsettled", shown === "ignore" && "ignored")}>
    <strong>${name}</strong>
    ${small(values.join(" · ") || "empty")}
    ${causes.map((cause) => html`<span>${cause}</span>`)}
    <select aria-label="Role of ${name}" ...${control} value=${shown}>
      ${roles.map(([each, words]) => html`<option key=${each} value=${each}>${words}</option>`)}
    </select>
  </div>`;
}

export const Columns = ({ columns, questions }) =>
  html`<div id="columns" role="group" aria-label="Columns">
    ${columns.map(
      (column, index) =>
        html`<${Column} key=${column.key} column=${column} index=${index} questions=${questions} />`,
    )}
  </div>`;
