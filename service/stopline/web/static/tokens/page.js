// The Tokens page: list, create and revoke access tokens.

import { useLayoutEffect } from "preact/hooks";
import { currentAddress, setQuery, useTitle } from "../shared/address.js";
import { post } from "../shared/api.js";
import { Dialog, Dialogs, dialogOpener, finishDialog, openDialog } from "../shared/dialog.js";
import { capitalised, compareNames } from "../shared/format.js";
import { html } from "../shared/html.js";
import { useCaller } from "../shared/session.js";
import { Pager, Table, usePage } from "../shared/table.js";
import { caution, small, tag, timestamp } from "../shared/widgets.js";
import { AddToken } from "./add.js";
import { campaignList } from "./campaign-picker.js";

const LOCAL_MODE =
  "None yet. In local mode this computer needs no token, and other computers are refused.";

const LAST_ADMIN =
  "This is the last admin token. Without one, nobody can create or close a campaign or make a " +
  "token here, until someone runs “stopline token create” on the server. Make another first.";

/** Compare tokens for the list: those that work come first, each part by name. */
const byStateAndName = (a, b) =>
  Number(b.state === "active") - Number(a.state === "active") || compareNames(a.name, b.name);

/** @param {Api["TokenRow"]} row */
function stateOf({ state, revoked_at: revokedAt, expires_at: expiresAt }) {
  if (state === "active") return ["Works", expiresAt && small("until ", timestamp(expiresAt))];
  return [capitalised(state), small(timestamp(revokedAt ?? expiresAt))];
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
  const admins = rows?.filter((row) => row.role === "admin" && row.state === "active");
  useLayoutEffect(() => {
    const campaign = currentAddress.get().query.get("campaign");
    if (!campaign) return;
    setQuery({ campaign: null });
    openDialog(AddToken, { campaign });
  }, []);
  const revoke = (row) =>
    row.state === "active" &&
    html`<button class="small" aria-label="Revoke ${row.name}"
      onClick=${dialogOpener(Revoke, { row, isLastAdmin: admins.length === 1 && admins[0] === row })}>
      Revoke
    </button>`;
  /** @type {Column<Api["TokenRow"]>[]} */
  const columns = [
    ["Name", (row) => [row.name, row.id === id && tag("You")], "lead"],
    ["Role", (row) => capitalised(row.role)],
    ["Campaigns", (row) => (row.campaigns ? campaignList(row.campaigns) : "All"), "text"],
    ["Made", (row) => timestamp(row.created_at)],
    ["State", stateOf],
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
