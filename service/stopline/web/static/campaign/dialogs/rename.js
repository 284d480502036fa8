// The dialog that moves one unit's entries to another name, to correct a mistyped name.

import { withQuery } from "../../shared/address.js";
import { get } from "../../shared/api.js";
import { invalid } from "../../shared/errors.js";
import { Choice, Field, NoteField } from "../../shared/fields.js";
import { number } from "../../shared/format.js";
import { html } from "../../shared/html.js";
import { useCampaign } from "../context.js";
import { useEntry } from "../entry.js";
import { isUnitEvent, MAX_EVENTS_PER_PAGE } from "../events.js";
import { UnitNames, useUnits } from "../unit-names.js";
import { EntryDialog } from "./entry-dialog.js";
import { replacementOf } from "./replacing.js";

function RenameForm({ units, from, to }) {
  const view = useCampaign();
  const entry = useEntry(`rename ${from}`, { from, unit: to });
  const { values, text } = entry.form;
  async function events() {
    if (text("unit") === values.from) throw invalid("unit", "That is the name that it has.");
    const query = { unit: values.from, limit: MAX_EVENTS_PER_PAGE };
    const { items, next_cursor: more } = await get(withQuery(`${view.path}/events`, query));
    if (more)
      throw invalid("from", `Up to ${number(MAX_EVENTS_PER_PAGE)} entries can be moved at once.`);
    return items
      .filter((event) => !event.voided && isUnitEvent(event))
      .map((event) => replacementOf(event, { unit: text("unit") }, text("note"), view));
  }
  return html`<${EntryDialog} entry=${entry} events=${events} title="Rename a unit"
    verb="Move its entries" saved="The unit is renamed.">
    <div class="fields two">
      <${Choice} name="from" label="Wrong name" options=${units.map(({ unit }) => [unit, unit])} />
      <${Field} name="unit" label="Right name" required maxlength="200" list="unit-names" />
      <${UnitNames} units=${units} />
    </div>
    <${NoteField} label="Reason" required hint="The report prints it." />
    <p class="quiet">
      All of its entries move to the right name. A review of one of its failures must be made again.
    </p>
  <//>`;
}

/**
 * Draw the dialog for a doubt. Of its names, the one with the least time is preselected as wrong.
 */
export function Rename({ doubt }) {
  const units = useUnits();
  if (!units?.length) return null;
  const alike = units.filter(({ unit }) => doubt.params.units.includes(unit));
  const [wrong, ...others] = alike.sort((a, b) => a.test_time - b.test_time);
  return html`<${RenameForm} units=${units} from=${(wrong ?? units[0]).unit} to=${others.at(-1)?.unit} />`;
}
