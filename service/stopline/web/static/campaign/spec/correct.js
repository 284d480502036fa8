// The dialog that corrects a read-out.

import { DateField, Field, NoteField, NumberField } from "../../shared/fields.js";
import { toDateInput } from "../../shared/format.js";
import { html } from "../../shared/html.js";
import { BROWSER_DECIMAL, toInputText } from "../../shared/numbers.js";
import { useCampaign } from "../context.js";
import { EntryDialog } from "../dialogs/entry-dialog.js";
import { replacementOf } from "../dialogs/replacing.js";
import { useEntry } from "../entry.js";
import { summaryOf } from "../events.js";

const WITHOUT_FAILURES = Object.fromEntries(
  ["mode", "severity", "reference", "action", "pending"].map((name) => [name, undefined]),
);

/** Draw the dialog that replaces a read-out. */
export function CorrectReadout({ event }) {
  const view = useCampaign();
  const initial = {
    lot: event.lot,
    amount: toInputText(event.age),
    on_test: toInputText(event.on_test),
    failures: toInputText(event.failures),
    at: toDateInput(event.at),
  };
  const entry = useEntry(`correct ${event.id}`, initial);
  const { form } = entry;
  const decimal = BROWSER_DECIMAL;
  function events() {
    const failures = form.number("failures", { whole: true, decimal });
    const changes = {
      lot: form.text("lot"),
      age: form.number("amount", { unit: view.unit, decimal }),
      on_test: form.number("on_test", { whole: true, decimal }),
      failures,
      // The field holds whole seconds, and the event may have more digits.
      at: form.values.at === initial.at ? event.at : form.instant("at"),
      ...(!failures && WITHOUT_FAILURES),
    };
    return [replacementOf(event, changes, form.text("note"), view)];
  }
  return html`<${EntryDialog} entry=${entry} events=${events} title="Correct a read-out"
    verb="Save the correction" saved="The read-out is corrected.">
    <p class="subject">${summaryOf(event, view.unit)}</p>
    <div class="fields two">
      <${Field} name="lot" label="Lot" maxlength="200" />
      <${NumberField} name="amount" label="Age" unit=${view.unit} required decimal=${decimal} />
      <${NumberField} name="on_test" label="On test" whole required decimal=${decimal} />
      <${NumberField} name="failures" label="Failed" whole required decimal=${decimal} />
      <${DateField} name="at" label="Read on" />
    </div>
    <${NoteField} label="Reason" required hint="The report prints it." />
  <//>`;
}
