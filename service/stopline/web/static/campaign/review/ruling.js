// The dialog in which an admin rules on a failure, or completes its record.

import { withQuery } from "../../shared/address.js";
import { Dialog } from "../../shared/dialog.js";
import { invalid } from "../../shared/errors.js";
import { Choice, NoteField } from "../../shared/fields.js";
import { html } from "../../shared/html.js";
import { useFetch } from "../../shared/polling.js";
import { useCampaign } from "../context.js";
import { EntryDialog } from "../dialogs/entry-dialog.js";
import { useEntry } from "../entry.js";
import { summaryOf } from "../events.js";
import { RECORD_TEXTS, RecordFields, recordValues } from "./record.js";

/** By the form's value: the option's label, and its fields in the event. */
const RULINGS = {
  "": ["Leave it as it is", {}],
  relevant: ["Relevant: it counts against the lot", { relevant: true }],
  excused: ["Not relevant: it does not count", { relevant: false }],
  pending: ["Pending: the review is still to come", { pending: true }],
};
const FOUND_OPTIONS = [
  ["", "Leave it as it is"],
  ["found", "Found at a read-out: it happened at some time in its report"],
  ["seen", "Seen: it happened at the time logged"],
];

/** @param {Api["FailureRow"]} failure */
function presentRuling({ relevant, pending, count }) {
  const now = `It ${relevant ? "counts" : "does not count"} now${pending ? ", pending review" : ""}.`;
  return count > 1 ? `${now} The ruling covers all ${count} failures.` : now;
}

function RulingForm({ event, failure, ruling }) {
  const { unit } = useCampaign();
  // A failure of an ignored severity can count only under another one.
  const needsSeverity = failure.ignored && ruling === "relevant";
  const initial = { ...recordValues(failure), ruling, ...(needsSeverity && { severity: "" }) };
  const entry = useEntry(`review ${event.id}`, initial);
  const { values, text } = entry.form;
  const edited = RECORD_TEXTS.filter((name) => text(name) !== (failure[name] ?? undefined));
  const canChangeVerdict = Boolean(values.ruling || values.found) || edited.includes("severity");
  function events() {
    if (!canChangeVerdict && !edited.length) {
      throw invalid("ruling", "Choose a ruling, or change the failure's record.");
    }
    const texts = Object.fromEntries(edited.map((name) => [name, text(name) ?? ""]));
    const found = values.found ? values.found === "found" : undefined;
    const [, fields] = RULINGS[values.ruling];
    return [
      { type: "reclassify", target: event.id, ...fields, ...texts, found, note: text("note") },
    ];
  }
  const options = Object.entries(RULINGS).map(([value, [label]]) => [value, label]);
  return html`<${EntryDialog} entry=${entry} events=${events} title="Review a failure"
    verb="Record the ruling" saved="The ruling is recorded.">
    <p class="subject">${summaryOf(event, unit)}</p>
    <div class="fields two">
      <${Choice} name="ruling" label="Ruling" options=${options} hint=${presentRuling(failure)} />
      ${event.type === "failure" && html`<${Choice} name="found" label="When it failed" options=${FOUND_OPTIONS} />`}
    </div>
    ${
      needsSeverity &&
      html`<p class="caution">
        Its severity was <q>${failure.severity}</q>, which does not count. Give another, or none.
      </p>`
    }
    <${RecordFields} isOpen />
    <${NoteField} label="Reason" required=${canChangeVerdict} hint="The report prints it." />
  <//>`;
}

/** Fetch the failure that `event` reports, and draw the dialog. `ruling` preselects an option. */
export function Ruling({ event, ruling = "" }) {
  const { path } = useCampaign();
  const items = useFetch(withQuery(`${path}/failures`, { id: event.id })).data?.items;
  if (!items) return null;
  if (!items.length) {
    return html`<${Dialog} title="Review a failure"><p>This failure has been withdrawn.</p><//>`;
  }
  return html`<${RulingForm} event=${event} failure=${items[0]} ruling=${ruling} />`;
}
