// Each column of a file with its first values, and the role that it is read in.

import { useControl } from "../../shared/fields.js";
import { classes, html } from "../../shared/html.js";
import { CATALOGUE, small } from "../../shared/widgets.js";
import { useCampaign } from "../context.js";

/** A column is known by its place, since headings may be missing or alike. */
export const roleInput = (index) => `role #${index + 1}`;

/** The `columns` option, with only the roles that the user chose. The rest stay the server's. */
export function chosenRoles(columns, values) {
  const chosen = columns?.flatMap((_, index) => {
    const role = values[roleInput(index)];
    return role ? [[`#${index + 1}`, role]] : [];
  });
  return chosen?.length ? JSON.stringify(Object.fromEntries(chosen)) : undefined;
}

/** Marks the columns that a refusal asks about. */
export function withQuestions(columns, { field, message }) {
  const isAsked = ({ key, unsettled }) => unsettled || message.includes(`columns="${key}=`);
  return columns?.map((each) => ({ ...each, isAsked: field === "columns" && isAsked(each) }));
}

/** A column in question starts with no role, so that no guess is taken by just going on. */
function Column({ column: { heading, values, role, isAsked }, index }) {
  const { countsTrials } = useCampaign();
  const control = useControl(roleInput(index));
  const name = heading || `Column ${index + 1}`;
  const shown = control.value || (isAsked ? "" : role);
  const suits = ([each]) => !countsTrials || each === shown || CATALOGUE.trial_roles.includes(each);
  const roles = [
    ...(shown ? [] : [["", "Choose what it holds"]]),
    ...CATALOGUE.roles.filter(suits),
  ];
  return html`<div class=${classes("column", !shown && "unsettled", shown === "ignore" && "ignored")}>
    <strong>${name}</strong>
    ${small(values.join(" · ") || "empty")}
    <select aria-label="Role of ${name}" ...${control} value=${shown}>
      ${roles.map(([each, words]) => html`<option key=${each} value=${each}>${words}</option>`)}
    </select>
  </div>`;
}

export const Columns = ({ columns }) => html`<div id="columns" role="group" aria-label="Columns">
  ${columns.map((column, index) => html`<${Column} key=${index} column=${column} index=${index} />`)}
</div>`;
