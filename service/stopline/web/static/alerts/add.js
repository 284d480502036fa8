// The dialog that adds an alert receiver: email addresses or a webhook.

import { useState } from "preact/hooks";
import { post, randomHex } from "../shared/api.js";
import { useCampaignNames } from "../shared/campaign-names.js";
import { Dialog, finishDialog, openDialog } from "../shared/dialog.js";
import { Refusal } from "../shared/errors.js";
import { CheckboxGroup, Choice, Field } from "../shared/fields.js";
import { useForm } from "../shared/form.js";
import { capitalised, labelFromName } from "../shared/format.js";
import { html } from "../shared/html.js";
import { CATALOGUE, Snippet } from "../shared/widgets.js";

const [EMAIL, SIGNED] = ["email", "standard"];

export const isEmail = ({ url }) => url.startsWith("mailto:");

export const nameOf = (webhook) => webhook.name ?? webhook.url.replace(/^mailto:/, "");

export const channelName = (format) =>
  format === SIGNED ? "A program (signed webhook)" : capitalised(format);

export const alertName = (type) => labelFromName(type.replace(".", "_"));

const Secret = ({ secret }) => html`<${Dialog} title="The signing secret" leave="Done">
  <p>The receiver checks each alert's signature with it. It is shown this once.</p>
  <${Snippet} name="the secret" text=${secret} />
<//>`;

/** Create a webhook, in place of one with the same id that an earlier attempt has stored. */
async function createOnce(webhook) {
  try {
    return await post("/v1/webhooks", webhook);
  } catch (error) {
    if (!(error instanceof Refusal && error.code === "webhook_exists")) throw error;
    // Its secret was lost with the reply, and the form may have changed since.
    await post(`/v1/webhooks/${webhook.id}/remove`);
    return post("/v1/webhooks", webhook);
  }
}

/** Draw the dialog. For a signed webhook it then shows the secret. */
export function AddAlert() {
  const form = useForm({ channel: EMAIL });
  const [id] = useState(() => `wh_${randomHex(8)}`);
  const { channel, events } = form.values;
  const campaigns = [["", "All, present and future"], ...useCampaignNames()];
  const channels = [EMAIL, ...CATALOGUE.formats].map((each) => [each, channelName(each)]);
  const byMail = channel === EMAIL;

  async function add() {
    const typed = form.text("url") ?? "";
    const mailboxes = typed
      .replace(/^mailto:/i, "")
      .split(/[\s,;]+/)
      .filter(Boolean);
    const webhook = await createOnce({
      id,
      url: byMail
        ? `mailto:${mailboxes.map(encodeURIComponent).join(",").replaceAll("%40", "@")}`
        : typed,
      format: byMail ? undefined : channel,
      name: form.text("name"),
      campaign: form.text("campaign"),
      events: events?.length ? events : undefined,
    });
    finishDialog("The alert is added. Send it a test.");
    if (channel === SIGNED && !isEmail(webhook)) openDialog(Secret, webhook);
  }

  return html`<${Dialog} title="Add an alert" verb="Add the alert" form=${form} onSubmit=${add}>
    <div class="fields two">
      <${Choice} name="channel" label="Send by" options=${channels} />
      <${Field} name="name" label="Name (optional)" maxlength="200" />
      <${Field} name="url" required wide label=${byMail ? "Email addresses" : "Webhook address"}
        hint=${byMail ? "Separate several with commas." : "Its path is never shown again."} />
      <${Choice} name="campaign" label="Campaign" options=${campaigns} wide />
    </div>
    <${CheckboxGroup} name="events" legend="Send for (all alerts, if none is ticked)"
      options=${CATALOGUE.alerts.map((type) => [type, alertName(type)])} />
  <//>`;
}
