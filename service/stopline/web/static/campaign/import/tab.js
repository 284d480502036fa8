// Importing a file, and the files imported so far.

import { dialogOpener } from "../../shared/dialog.js";
import { capitalised, countOf, formatDateTime, joined } from "../../shared/format.js";
import { html } from "../../shared/html.js";
import { Pager, Table, usePage } from "../../shared/table.js";
import { Card, quoted, small, tag, timestamp } from "../../shared/widgets.js";
import { useCampaign } from "../context.js";
import { ActionDialog } from "../dialogs/lifecycle.js";
import { ImportForm } from "./form.js";

const nameOf = (row) => row.file_name ?? "A file";

const Undo = ({
  row,
}) => html`<${ActionDialog} act="imports/${row.id}/undo" title="Undo this import?"
  verb="Undo the import" saved="The import is undone.">
  <p class="subject">${nameOf(row)}: ${row.summary}</p>
  <p class="quiet">
    Its events are voided, and the decision is worked out again. The file can then be imported anew.
  </p>
<//>`;

const undoneOf = ({ at, by_name: name, note }) =>
  small(
    joined(["Undone", name && `by ${name}`], " "),
    `, ${formatDateTime(at)}`,
    note && [": ", quoted(note)],
  );

export function Import() {
  const { path, status, mayLog, mayCorrect } = useCampaign();
  const page = usePage("page", `${path}/imports`, { order: "desc" }, { version: status.revision });
  const undo = (row) =>
    !row.undone &&
    html`<button class="small" aria-label="Undo import ${row.id}, ${nameOf(row)}"
      onClick=${dialogOpener(Undo, { row })}>Undo</button>`;
  /** @type {Column<Api["ImportRecord"]>[]} */
  const columns = [
    [
      "File",
      (row) => [
        html`<span title=${row.digest}>${nameOf(row)}</span>`,
        row.undone && tag("Undone"),
        small(`import ${row.id}`),
      ],
      "lead",
    ],
    ["When", (row) => [timestamp(row.received_at), small(row.sent_by_name)]],
    [
      "Read as",
      (row) => [capitalised(row.summary), row.undone && undoneOf(row.undone)],
      "text wide",
    ],
    ["Added", (row) => countOf(row.added, "event"), "figure"],
    mayCorrect && ["Actions", undo, "actions"],
  ];
  return html`${mayLog && html`<${ImportForm} />`}
    <${Card} title="Imported so far">
      <${Table} id="imports" name="Imports" columns=${columns} rows=${page.rows}
        keyOf=${(row) => row.id} empty="No file has been imported." />
      <${Pager} page=${page} back="Newer" on="Older" />
    <//>`;
}
