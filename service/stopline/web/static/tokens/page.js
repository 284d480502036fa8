// The Tokens page: list, create and revoke access tokens.

import { useLayoutEffect } from "preact/hooks";
import { nameOf } from "../alerts/add.js";
import { currentAddress, setQuery, useTitle } from "../shared/address.js";
import { post, token } from "../shared/api.js";
import { useCampaignNames } from "../shared/campaign-names.js";
import { Dialog, Dialogs, dialogOpener, finishDialog, openDialog } from "../shared/dialog.js";
import { CheckboxGroup, Choice, Field } from "../shared/fields.js";
import { useForm } from "../shared/form.js";
import { capitalised, compareNames } from "../shared/format.js";
import { html } from "../shared/html.js";
import { useFetch } from "../shared/polling.js";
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

const LAST_ADMIN =
  "This is the last admin token. Without one, nobody can create or close a campaign or make a " +
  "token here, until someone runs “stopline token create” on the server. Make another first.";

/** Warn of the alerts that stop when local mode ends. */
const stoppedAlerts = (webhooks) =>
  caution(
    `These alerts go to this computer or a private network, and will stop: ${webhooks.map(nameOf).join(", ")}. ` +
      "To keep them, add their addresses to the server's setting STOPLINE_WEBHOOK_ALLOW, and restart it.",
  );

/** Compare tokens for the list: those that work come first, each part by name. */
const byStateAndName = (a, b) =>
  Number(Boolean(a.revoked_at)) - Number(Boolean(b.revoked_at)) || compareNames(a.name, b.name);

function AddToken({ campaign }) {
  const { isLocal } = useCaller();
  const form = useForm({ role: "rig", campaigns: campaign ? [campaign] : [] });
  const campaigns = useCampaignNames();
  const stopped = useFetch(isLocal ? "/v1/webhooks?local_only=true" : null).data?.items;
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
    ${stopped?.length > 0 && stoppedAlerts(stopped)}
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

function Revoke({ row, isLastAdmin }) {
  async function revoke() {
    await post(`/v1/tokens/${row.id}/revoke`);
    finishDialog("The token is revoked.");
  }
  return html`<${Dialog} title="Revoke this token?" onSubmit=${revoke}
    verb=${isLastAdmin ? "Revoke the last admin token" : "Revoke the token"}>
    <p class="subject">${row.name}</p>
    <p class="quiet">It stops working at once and permanently. What it has sent stays in the record.</p>
    ${isLastAdmin && caution(LAST_ADMIN)}
    ${row.id === useCaller().id && caution("You are signed in with it, and will be signed out.")}
  <//>`;
}

/** Draw the list of tokens. `?campaign=ID` opens the dialog for a rig token of that campaign. */
export function Page() {
  useTitle("Tokens");
  const { id, isLocal } = useCaller();
  const page = usePage("page", "/v1/tokens", { limit: 1000 }, { every: 5000 });
  const rows = page.rows && [...page.rows].sort(byStateAndName);
  const admins = rows?.filter((row) => row.role === "admin" && !row.revoked_at);
  useLayoutEffect(() => {
    const campaign = currentAddress.get().query.get("campaign");
    if (!campaign) return;
    setQuery({ campaign: null });
    openDialog(AddToken, { campaign });
  }, []);
  const revoke = (row) =>
    !row.revoked_at &&
    html`<button class="small" aria-label="Revoke ${row.name}"
      onClick=${dialogOpener(Revoke, { row, isLastAdmin: admins.length === 1 && admins[0] === row })}>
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
      <${Table} id="tokens" name="Tokens" columns=${columns} rows=${rows} keyOf=${(row) => row.id}
        empty=${isLocal ? LOCAL_MODE : "None yet."} />
      <${Pager} page=${page} />
    </section>
    <${Dialogs} />`;
}
