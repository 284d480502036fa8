// Signing a closed campaign, and the list of its signatures.

import { useState } from "preact/hooks";
import { post } from "../shared/api.js";
import { Dialog, finishDialog } from "../shared/dialog.js";
import { Field, NoteField } from "../shared/fields.js";
import { useForm } from "../shared/form.js";
import { formatDateTime } from "../shared/format.js";
import { html } from "../shared/html.js";
import { useFetch } from "../shared/polling.js";
import { useCaller } from "../shared/session.js";
import { Table } from "../shared/table.js";
import { alarm, Card, footnote, outcomeName, quoted, small, timestamp } from "../shared/widgets.js";
import { useCampaign } from "./context.js";

const CAPACITIES = ["witness", "test engineer", "approver", "customer", "producer"];
const SUPERSEDED_BY = { reopen: "reopened", amend: "amended", repair: "repaired" };
const MEANING = "Signing is an audited act by a token's holder, not a cryptographic signature.";

/** Draw the dialog. The server refuses the signature if the record changes while it is open. */
export function Sign() {
  const { path, status } = useCampaign();
  const { isLocal, name } = useCaller();
  const [{ digest, outcome, explanation, cusum }] = useState(status);
  const form = useForm();
  async function sign() {
    const typed = { as: form.text("as"), note: form.text("note"), name: form.text("name") };
    await post(`${path}/sign`, { ...typed, digest });
    finishDialog("Your signature is in the record and the report.");
  }
  return html`<${Dialog} title="Sign this record?" verb="Sign the record" form=${form} onSubmit=${sign}>
    <p class="subject">${isLocal ? "You sign" : `${name} signs`} the record as ${outcomeName(outcome, cusum)}.</p>
    <p>${explanation}</p>
    ${
      isLocal &&
      html`<${Field} name="name" label="Your name" required maxlength="200"
      hint="You have no token, so the report says that the name was not checked." />`
    }
    <${Field} name="as" label="Sign as" required maxlength="200" list="capacities"
      hint="Such as witness or approver." />
    <datalist id="capacities">${CAPACITIES.map((each) => html`<option value=${each} />`)}</datalist>
    <${NoteField} label="Note (optional)" />
    <p class="quiet">
      ${MEANING} It cannot be withdrawn, but a reopening or an amendment supersedes it. The
      record's digest is <code>${digest}</code>.
    </p>
  <//>`;
}

/** Draw the signatures, if there are any. */
export function Signatures() {
  const { path, status } = useCampaign();
  // Only a close allows a signature, so an open campaign's list changes only when it is reopened.
  const version = status.closed && status.digest;
  const rows = useFetch(`${path}/signatures?limit=1000`, { version }).data?.items;
  if (!rows?.length) return null;
  const state = ({ superseded: later, outcome }) =>
    later
      ? [
          alarm("Superseded"),
          small(`${SUPERSEDED_BY[later.action]} on ${formatDateTime(later.at)}`),
        ]
      : `Current: ${outcomeName(outcome, status.cusum)}`;
  /** @type {Column<Api["Signature"]>[]} */
  const columns = [
    ["Who", (row) => [row.by ?? "No name", !row.token && small("without a token")], "lead"],
    ["As", (row) => [row.as, small(quoted(row.note))], "text"],
    ["When", (row) => timestamp(row.at)],
    ["State", state],
    ["Digest", (row) => html`<code title=${row.digest}>${row.digest.slice(0, 16)}…</code>`],
  ];
  return html`<${Card} title="Signatures">
    <${Table} id="signatures" name="Signatures" columns=${columns} rows=${rows}
      keyOf=${(row) => row.number} />
    ${footnote(MEANING)}
  <//>`;
}
