// The dialog in which an admin acknowledges an alarm.

import { NoteField } from "../../shared/fields.js";
import { html } from "../../shared/html.js";
import { caution } from "../../shared/widgets.js";
import { useCampaign } from "../context.js";
import { EntryDialog } from "../dialogs/entry-dialog.js";
import { useEntry } from "../entry.js";
import { explanationOf } from "../events.js";

/** Draw the dialog. The event has no date, so that every entry logged after it is in the new sum. */
export function Acknowledge() {
  const { status } = useCampaign();
  const entry = useEntry("acknowledge", {});
  const events = () => [{ type: "acknowledge", note: entry.form.text("note") }];
  const later = status.failures - (status.decided_at?.failures ?? status.failures);
  return html`<${EntryDialog} entry=${entry} title="Acknowledge this alarm?" verb="Acknowledge"
    events=${events} saved="The alarm is acknowledged. The sum starts again from 0.">
    <p class="subject">${explanationOf(status)}</p>
    ${status.provisional && caution("This alarm is provisional. A correction or a late report may still withdraw it.")}
    <${NoteField} label="What was found, and what was done" required />
    <p class="quiet">
      The sum starts again from 0, after the last entry logged so far.
      ${later > 0 && ` The failures since the alarm (${later}) will not be in it.`}
      ${" "}The alarm stays in the chart and the report.
    </p>
  <//>`;
}
