// The dialog that makes a token.

import { useState } from "preact/hooks";
import { nameOf } from "../alerts/add.js";
import { now, post, randomHex, token } from "../shared/api.js";
import { Dialog, finishDialog, openDialog } from "../shared/dialog.js";
import { invalid, Outage } from "../shared/errors.js";
import { Choice, DateField, Field } from "../shared/fields.js";
import { useForm } from "../shared/form.js";
import { html } from "../shared/html.js";
import { useFetch } from "../shared/polling.js";
import { useCaller } from "../shared/session.js";
import { caution, Snippet } from "../shared/widgets.js";
import { CampaignPicker } from "./campaign-picker.js";

const ROLES = [
  ["rig", "Rig: logs events and reads its campaigns"],
  ["technician", "Technician: logs events and corrects their own"],
  ["viewer", "Viewer: only reads and signs"],
  ["admin", "Admin: everything"],
];
const SCOPES = [
  ["all", "All campaigns, later ones too"],
  ["chosen", "Only those chosen"],
];
const LIFETIMES = [
  ["", "Never"],
  ["1", "In a day"],
  ["30", "In 30 days"],
  ["365", "In a year"],
  ["date", "On a date"],
];
const DAY = 86_400_000;
const SECRET_BYTES = 32;

const FIRST_TOKEN =
  "The first token ends local mode: from then on every person and rig needs one. So it is an " +
  "admin's, and this browser signs in with it.";
const ADMIN_EXPIRY =
  "When the last admin token has expired, a new one can be made only with “stopline token " +
  "create” on the server.";

const Secret = ({
  name,
  token: secret,
}) => html`<${Dialog} title="The token for ${name}" leave="Done">
  <p>Copy it and keep it safe. It is shown this once.</p>
  <${Snippet} name="the token" text=${secret} />
<//>`;

/** Warn of the alerts that stop when local mode ends. */
const stoppedAlerts = (webhooks) =>
  caution(
    `These alerts go to this computer or a private network, and will stop: ${webhooks.map(nameOf).join(", ")}. ` +
      "To keep them, add their addresses to the server's setting STOPLINE_WEBHOOK_ALLOW, and restart it.",
  );

function expiryOf(form) {
  const { lifetime } = form.values;
  if (lifetime === "date") return form.instant("expires_at");
  return lifetime ? new Date(now().getTime() + Number(lifetime) * DAY).toISOString() : undefined;
}

/** Draw the dialog, and then show the secret. `campaign` is the id of a campaign to start with. */
export function AddToken({ campaign }) {
  const [isFirst] = useState(useCaller().isLocal);
  const form = useForm({
    role: "rig",
    scope: campaign ? "chosen" : "all",
    campaigns: campaign ? [campaign] : [],
  });
  // A request that got no reply may have been stored, so exactly that request is sent again.
  const [unanswered, setUnanswered] = useState(/** @type {any} */ (null));
  const stopped = useFetch(isFirst ? "/v1/webhooks?local_only=true" : null).data?.items;
  // The first token ends local mode, so any but an admin's would lock the user out.
  const role = isFirst ? "admin" : form.values.role;
  const hasScope = role === "technician" || role === "viewer";
  const isLimited = role === "rig" || (hasScope && form.values.scope === "chosen");

  function newRequest() {
    const { campaigns } = form.values;
    if (isLimited && !campaigns.length) {
      throw invalid("search", "Tick the campaigns that this token is for.");
    }
    return {
      name: form.text("name"),
      role,
      campaigns: isLimited ? campaigns : undefined,
      expires_at: expiryOf(form),
      // The page makes the secret, so that a lost reply does not lose it.
      token: `stopline_${randomHex(SECRET_BYTES)}`,
    };
  }

  async function add() {
    const request = unanswered ?? newRequest();
    // Local mode ignores the token, and every request needs it from the moment that it is stored.
    if (isFirst) token.set(request.token);
    const made = await post("/v1/tokens", request).catch((error) => {
      setUnanswered(error instanceof Outage ? request : null);
      throw error;
    });
    finishDialog("The token is made.");
    openDialog(Secret, made);
  }

  return html`<${Dialog} title=${isFirst ? "Make your own token first" : "Make a token"}
    verb="Make the token" form=${form} onSubmit=${add} isLocked=${Boolean(unanswered)}>
    ${isFirst && caution(FIRST_TOKEN)}
    ${stopped?.length > 0 && stoppedAlerts(stopped)}
    <${Field} name="name" label="Name" required maxlength="200"
      hint="A person or a rig. The record names it beside all that it does." />
    ${!isFirst && html`<${Choice} name="role" label="Role" options=${ROLES} />`}
    ${hasScope && html`<${Choice} name="scope" label="Covers" options=${SCOPES} />`}
    ${isLimited && html`<${CampaignPicker} />`}
    <div class="fields two">
      <${Choice} name="lifetime" label="Expires" options=${LIFETIMES} />
      ${form.values.lifetime === "date" && html`<${DateField} name="expires_at" label="Date and time" required />`}
    </div>
    ${role === "admin" && form.values.lifetime && caution(ADMIN_EXPIRY)}
  <//>`;
}
