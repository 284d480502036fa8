// The Alerts page: add a receiver, send it a test, and see its deliveries.

import { currentAddress, link, setQuery, useTitle } from "../shared/address.js";
import { post } from "../shared/api.js";
import { Dialog, Dialogs, dialogOpener, finishDialog } from "../shared/dialog.js";
import { compareNames } from "../shared/format.js";
import { html } from "../shared/html.js";
import { Pager, Table, usePage } from "../shared/table.js";
import { runWithToast } from "../shared/toast.js";
import { alarm, small } from "../shared/widgets.js";
import { AddAlert, alertName, channelName, isEmail, nameOf } from "./add.js";
import { Deliveries } from "./deliveries.js";

function Remove({ webhook }) {
  async function remove() {
    await post(`/v1/webhooks/${webhook.id}/remove`);
    setQuery({ to: null, deliveries: null });
    finishDialog("The alert is removed.");
  }
  return html`<${Dialog} title="Remove this alert?" verb="Remove the alert" onSubmit=${remove}>
    <p class="subject">${nameOf(webhook)}</p>
    <p class="quiet">Its deliveries are deleted too, including those not yet sent.</p>
  <//>`;
}

function actions(webhook) {
  const show = () => setQuery({ to: webhook.id, deliveries: null });
  const act = (name, saved) => () =>
    runWithToast(() => post(`/v1/webhooks/${webhook.id}/${name}`).then(show), saved);
  const button = (words, onClick) => html`<button class="small" onClick=${onClick}
    aria-label="${words}, ${nameOf(webhook)}">${words}</button>`;
  return [
    webhook.enabled
      ? button("Send a test", act("test", "A test is on its way."))
      : button("Switch on", act("enable", "It is on again.")),
    button("Deliveries", show),
    button("Remove", dialogOpener(Remove, { webhook })),
  ];
}

const campaignOf = ({ campaign }) =>
  campaign ? html`<a href=${link(`/campaigns/${campaign}`)}>${campaign}</a>` : "All";

/** @param {Api["WebhookRow"]} row */
function stateOf({ enabled, disabled_reason: reason, last_error: error }) {
  if (!enabled) return [alarm("Off"), small(reason)];
  return error ? [alarm("Failing"), small(error)] : "On";
}

/** @type {Column<Api["WebhookRow"]>[]} */
const COLUMNS = [
  ["To", (row) => [nameOf(row), row.name && small(row.url)], "lead"],
  ["By", (row) => channelName(isEmail(row) ? "email" : row.format)],
  ["Campaign", campaignOf, "text"],
  ["Sent for", (row) => row.events?.map(alertName).join(", ") ?? "Everything", "text"],
  ["State", stateOf, "text wide"],
  ["Actions", actions, "actions"],
];

/** Draw the list of receivers, and the deliveries of the selected one. */
export function Page() {
  useTitle("Alerts");
  const page = usePage("page", "/v1/webhooks", { limit: 1000 }, { every: 2000 });
  const rows = page.rows && [...page.rows].sort((a, b) => compareNames(nameOf(a), nameOf(b)));
  const asked = currentAddress.useValue().query.get("to");
  const shown = page.rows?.find((row) => row.id === asked);
  return html`<div class="heading">
      <div>
        <h1>Alerts</h1>
        <p class="quiet">Get an email or a chat message about a decision, a failure, a doubt or a silent rig.</p>
      </div>
      <button class="primary" onClick=${dialogOpener(AddAlert)}>Add an alert</button>
    </div>
    <section class="card">
      <${Table} id="webhooks" name="Alerts" columns=${COLUMNS} rows=${rows}
        keyOf=${(row) => row.id} classOf=${(row) => row === shown && "chosen"}
        empty="No alerts have been added yet." />
      <${Pager} page=${page} />
    </section>
    ${shown && html`<${Deliveries} key=${shown.id} id=${shown.id} name=${nameOf(shown)} />`}
    <${Dialogs} />`;
}
