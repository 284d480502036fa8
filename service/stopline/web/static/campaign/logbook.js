// The logbook: notes such as a design change or a power cut, and the dialog that adds one.

import { dialogOpener } from "../shared/dialog.js";
import { DateField, NoteField } from "../shared/fields.js";
import { amount, capitalised, joined, NONE } from "../shared/format.js";
import { html } from "../shared/html.js";
import { Pager, Table, usePage } from "../shared/table.js";
import { Card, small, timestamp } from "../shared/widgets.js";
import { useCampaign } from "./context.js";
import { Void } from "./dialogs/corrections.js";
import { EntryDialog } from "./dialogs/entry-dialog.js";
import { useEntry } from "./entry.js";

/** Draw the dialog that adds a note. */
export function AddNote() {
  const entry = useEntry("note", {});
  const { text, instant } = entry.form;
  const events = () => [{ type: "note", note: text("note"), at: instant("at") }];
  return html`<${EntryDialog} entry=${entry} events=${events} title="Add a note" isRepeatable
    verb="Add the note" saved="The note is in the logbook.">
    <${NoteField} as="textarea" rows="3" label="Note" required
      placeholder="e.g. Firmware 4.2 installed"
      hint="It appears on the chart and in the report, and changes no decision." />
    <${DateField} name="at" label="When (optional)" hint="Now, unless you give a date." />
  <//>`;
}

/** Draw the notes, in the order of their numbers on the chart. Draws nothing if there are none. */
export function Logbook() {
  const { path, status, unit, timeName, mayChange } = useCampaign();
  const page = usePage("notes", `${path}/notes`, {}, { version: status.revision });
  if (!page.rows?.length && !page.cursors.length) return null;
  const voidButton = (row) =>
    mayChange(row) &&
    html`<button class="small" aria-label="Void note ${row.number}"
      onClick=${dialogOpener(Void, { event: { ...row, type: "note" } })}>Void</button>`;
  /** @type {Column<Api["NoteRow"]>[]} */
  const columns = [
    ["Note", (row) => [`Note ${row.number}`, small(timestamp(row.at))], "lead"],
    ["Text", (row) => joined([row.unit, row.note], ": "), "text wide"],
    [capitalised(timeName), (row) => amount(row.operating_time, unit)],
    ["Who", (row) => row.sent_by_name ?? NONE, "text"],
    page.rows?.some(mayChange) && ["Actions", voidButton, "actions"],
  ];
  return html`<${Card} title="Logbook">
    <${Table} id="logbook" name="Logbook" columns=${columns} rows=${page.rows}
      keyOf=${(row) => row.id} empty="No further note." />
    <${Pager} page=${page} back="Earlier" on="Later" />
  <//>`;
}
