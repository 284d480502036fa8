// Importing a file, with the lists of sources and of imports.

import { post } from "../../shared/api.js";
import { Dialog, dialogOpener, finishDialog } from "../../shared/dialog.js";
import { Refusal } from "../../shared/errors.js";
import { NoteField } from "../../shared/fields.js";
import { useForm } from "../../shared/form.js";
import { capitalised, countOf, formatDateTime, joined } from "../../shared/format.js";
import { html } from "../../shared/html.js";
import { useFetch } from "../../shared/polling.js";
import { Pager, Table, usePage } from "../../shared/table.js";
import { Card, quoted, small, tag, timestamp } from "../../shared/widgets.js";
import { useCampaign } from "../context.js";
import { ImportForm } from "./form.js";
import { countsText } from "./preview.js";

// The largest page that the API gives.
const MAX_SOURCES = 1000;

const nameOf = (row) => row.file_name ?? row.source;

/** @type {Column<Api["SourceRecord"]>[]} */
const SOURCE_COLUMNS = [
  ["Source", (row) => [row.name, small(joined([row.file_name, row.sheet]))], "lead"],
  [
    "Last version",
    (row) => [timestamp(row.updated_at), small(countOf(row.imports.length, "import"))],
  ],
  ["Read as", (row) => capitalised(row.summary), "text wide"],
];

function Undo({ row }) {
  const { path } = useCampaign();
  const form = useForm();
  async function submit() {
    try {
      const reply = await post(`${path}/imports/${row.id}/undo`, { note: form.text("note") });
      const restored = reply.restored > 0 && `${reply.restored} restored`;
      finishDialog(`Undone: ${joined([`${countOf(reply.voided, "event")} voided`, restored])}.`);
    } catch (error) {
      if (error instanceof Refusal && error.code === "later_import_exists") {
        error.message = `Import ${error.params.later_import} is a later version. Undo it first.`;
      }
      throw error;
    }
  }
  return html`<${Dialog} form=${form} onSubmit=${submit} title="Undo this import?"
    verb="Undo the import">
    <p class="subject">${nameOf(row)}: ${countsText(row) || row.summary}</p>
    <p class="quiet">
      The events that it added are voided, and those that it corrected or withdrew are restored. The
      file can then be imported again.
    </p>
    <${NoteField} label="Note (optional)" />
  <//>`;
}

const undoneOf = ({ at, by_name: name, note }) =>
  small(
    joined(["Undone", name && `by ${name}`], " "),
    `, ${formatDateTime(at)}`,
    note && [": ", quoted(note)],
  );

export function Import() {
  const { path, version, mayLog, mayCorrectOwn, mayChange } = useCampaign();
  const page = usePage("page", `${path}/imports`, { order: "desc" }, { version });
  const sources = useFetch(`${path}/sources?limit=${MAX_SOURCES}`, { version }).data?.items;
  const undo = (row) =>
    !row.undone &&
    // `failures` are the whole file's, so they matter only if the import added rows.
    mayChange({ ...row, failures: row.added && row.failures }) &&
    html`<button class="small" aria-label="Undo import ${row.id}, ${nameOf(row)}"
      onClick=${dialogOpener(Undo, { row })}>Undo</button>`;
  /** @type {Column<Api["ImportRecord"]>[]} */
  const columns = [
    [
      "File",
      (row) => [
        html`<span title=${row.digest}>${nameOf(row)}</span>`,
        row.undone && tag("Undone"),
        small(`import ${row.id}, ${row.source}`),
      ],
      "lead",
    ],
    ["When", (row) => [timestamp(row.received_at), small(row.sent_by_name)]],
    [
      "Read as",
      (row) => [capitalised(row.summary), row.undone && undoneOf(row.undone)],
      "text wide",
    ],
    ["Stored", (row) => countsText(row) || "No events", "text"],
    mayCorrectOwn && ["Actions", undo, "actions"],
  ];
  return html`${mayLog && html`<${ImportForm} sources=${sources ?? []} />`}
    ${
      sources?.length > 0 &&
      html`<${Card} title="Sources">
        <${Table} id="sources" name="Sources" columns=${SOURCE_COLUMNS} rows=${sources}
          keyOf=${(row) => row.name} />
      <//>`
    }
    <${Card} title="Imported so far">
      <${Table} id="imports" name="Imports" columns=${columns} rows=${page.rows}
        keyOf=${(row) => row.id} empty="No file has been imported." />
      <${Pager} page=${page} back="Newer" on="Older" />
    <//>`;
}
