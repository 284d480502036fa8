// The Tokens page: list, create and revoke access tokens.

import { useLayoutEffect } from "preact/hooks";
import { currentAddress, setQuery, useTitle } from "../shared/address.js";
import { post, token } from "../shared/api.js";
import { useCampaignNames } from "../shared/campaign-names.js";
import { Dialog, Dialogs, dialogOpener, finishDialog, openDialog } from "../shared/dialog.js";
import { CheckboxGroup, Choice, Field } from "../shared/fields.js";
import { useForm } from "../shared/form.js";
import { capitalised } from "../shared/format.js";
import { html } from "../shared/html.js";
import { useCaller } from "../shared/session.js";
import { Pager, Table, usePage } from "../shared/table.js";
import { caution, Snippet, small, tag, timestamp } from "../shared/widgets.js";

const ROLES = [
  ["rig", "Rig: logs events and reads its campaigns"],
  ["viewer", "Viewer: only reads"],
  ["admin", "Admin: everything"],
];

const LOCAL_MODE =
  "None yet. In local mode this computer needs no token, and other computers are refused.";

const Secret = ({
  name,
  token: secret,
}) => html`<${Dialog} title="The token for ${name}" leave="Done">
  <p>Copy it and keep it safe. It is shown this once.</p>
  <${Snippet} name="the token" text=${secret} />
<//>`;

function AddToken({ campaign }) {
  const { isLocal } = useCaller();
  const form = useForm({ role: "rig", campaigns: campaign ? [campaign] : [] });
  const campaigns = useCampaignNames();
  // The first token ends local mode, so any but an admin's would lock the user out.
  const role = isLocal ? "admin" : form.values.role;
  async function add() {
    const chosen =
      role !== "admin" && form.values.campaigns.length ? form.values.campaigns : undefined;
    const made = await post("/v1/tokens", { name: form.text("name"), role, campaigns: chosen });
    if (isLocal) token.set(made.token);
    finishDialog("The token is made.");
    openDialog(Secret, made);
  }
  return html`<${Dialog} title=${isLocal ? "Make your own token first" : "Make a token"}
    verb="Make the token" form=${form} onSubmit=${add}>
    ${
      isLocal &&
      caution(
        "The first token ends local mode: from then on every person and rig needs one. So it is an " +
          "admin's, and this browser signs in with it.",
      )
    }
    <${Field} name="name" label="Name" required maxlength="200"
      hint="A person or a rig. The record names it beside all that it does." />
    ${!isLocal && html`<${Choice} name="role" label="Role" options=${ROLES} />`}
    ${
      role !== "admin" &&
      html`<${CheckboxGroup} name="campaigns" options=${campaigns}
      legend=${role === "rig" ? "Its campaigns" : "Its campaigns (all, if none is ticked)"} />`
    }
  <//>`;
}

function Revoke({ row }) {
  async function revoke() {
    await post(`/v1/tokens/${row.id}/revoke`);
    finishDialog("The token is revoked.");
  }
  return html`<${Dialog} title="Revoke this token?" verb="Revoke the token" onSubmit=${revoke}>
    <p class="subject">${row.name}</p>
    <p class="quiet">It stops working at once and permanently. What it has sent stays in the record.</p>
    ${row.id === useCaller().id && caution("You are signed in with it, and will be signed out.")}
  <//>`;
}

/** Draw the list of tokens. `?campaign=ID` opens the dialog for a rig token of that campaign. */
export function Page() {
  useTitle("Tokens");
  const { id, isLocal } = useCaller();
  const page = usePage("page", "/v1/tokens", { limit: 50 }, { every: 5000 });
  useLayoutEffect(() => {
    const campaign = currentAddress.get().query.get("campaign");
    if (!campaign) return;
    setQuery({ campaign: null });
    openDialog(AddToken, { campaign });
  }, []);
  const revoke = (row) =>
    !row.revoked_at &&
    html`<button class="small" aria-label="Revoke ${row.name}" onClick=${dialogOpener(Revoke, { row })}>
      Revoke
    </button>`;
  /** @type {Column<Api["TokenRow"]>[]} */
  const columns = [
    ["Name", (row) => [row.name, row.id === id && tag("You")], "lead"],
    ["Role", (row) => capitalised(row.role)],
    ["Campaigns", (row) => row.campaigns?.join(", ") ?? "All", "text"],
    ["Made", (row) => timestamp(row.created_at)],
    ["State", (row) => (row.revoked_at ? ["Revoked", small(timestamp(row.revoked_at))] : "Works")],
    ["Actions", revoke, "actions"],
  ];
  return html`<div class="heading">
      <div>
        <h1>Tokens</h1>
        <p class="quiet">One for each person and rig, so that the record says who did what.</p>
      </div>
      <button class="primary" onClick=${dialogOpener(AddToken)}>Make a token</button>
    </div>
    <section class="card">
      <${Table} id="tokens" name="Tokens" columns=${columns} rows=${page.rows} keyOf=${(row) => row.id}
        empty=${isLocal ? LOCAL_MODE : "None yet."} />
      <${Pager} page=${page} />
    </section>
    <${Dialogs} />`;
}
