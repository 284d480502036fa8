// The dialogs that correct the log. Nothing is erased: each correction is a new event with a
// reason.

import { dialogOpener, openDialog } from "../../shared/dialog.js";
import { Choice, Field, NoteField } from "../../shared/fields.js";
import { countOf, toDateInput } from "../../shared/format.js";
import { html } from "../../shared/html.js";
import { toInputText } from "../../shared/numbers.js";
import { useCampaign } from "../context.js";
import { useEntry } from "../entry.js";
import {
  failuresIn,
  hideGeneratedIds,
  isCorrection,
  nameOf,
  summaryOf,
  TIME_FIELDS,
} from "../events.js";
import { useUnits } from "../unit-names.js";
import { EntryDialog } from "./entry-dialog.js";
import { EventFields, eventOf } from "./event-fields.js";
import { asSent, dateOf, useRestOfRound, voidOf, WholeRound } from "./resending.js";

const RULINGS = [
  ["excused", "Not relevant: it does not count"],
  ["relevant", "Relevant: it counts against the lot"],
];
const FOUND_OPTIONS = [
  ["", "Leave it as it is"],
  ["found", "Found at a read-out: it fell somewhere in its report"],
  ["seen", "Seen: it fell just where it was logged"],
];
const OUTCOMES = [
  ["failure", "It failed"],
  ["operating_time", "It only ran: there was no failure"],
];

const Reason = () => html`<${NoteField} label="Reason" required hint="The report prints it." />`;

function Subject({ event }) {
  return html`<p class="subject">${summaryOf(event, useCampaign().unit)}</p>`;
}

function Review({ event, relevant }) {
  const entry = useEntry(`review ${event.id}`, { relevant: relevant ? "excused" : "relevant" });
  const { values, text } = entry.form;
  const events = () => [
    {
      type: "reclassify",
      target: event.id,
      relevant: values.relevant === "relevant",
      found: values.found ? values.found === "found" : undefined,
      note: text("note"),
    },
  ];
  const { countsTrials } = useCampaign();
  const several = failuresIn(event) > 1 && `The ruling covers all ${failuresIn(event)} failures. `;
  return html`<${EntryDialog} entry=${entry} events=${events} title="Review a failure"
    verb="Record the ruling" saved="The ruling is recorded.">
    <${Subject} event=${event} />
    <${Choice} name="relevant" label="Ruling" options=${RULINGS}
      hint="${several || ""}The decision is worked out again." />
    ${!countsTrials && html`<${Choice} name="found" label="When it failed" options=${FOUND_OPTIONS} />`}
    <${Reason} />
  <//>`;
}

/** Draw the dialog that voids an event, or its whole round. */
export function Void({ event }) {
  const entry = useEntry(`void ${event.id}`, {});
  const [rest, { values, text }] = [useRestOfRound(event), entry.form];
  const events = () =>
    [event, ...(values.whole ? rest : [])].map((each) => voidOf(each, text("note")));
  return html`<${EntryDialog} entry=${entry} events=${events} title="Void an event"
    verb="Void the event" saved="The event is withdrawn.">
    <${Subject} event=${event} />
    <p class="quiet">
      For an event sent in error. It no longer counts, and stays in the log and the report. A void
      cannot be undone.
    </p>
    ${rest.length > 0 && html`<${WholeRound}>Void the whole round: ${countOf(rest.length + 1, "event")}<//>`}
    <${Reason} />
  <//>`;
}

function valuesOf(event, at) {
  const reading = TIME_FIELDS.find((name) => event[name] != null);
  const { type, unit, group } = event;
  const counts = ["failures", "passed", "failed"].map((name) => [name, toInputText(event[name])]);
  return {
    ...{ type, unit, group, reading, ...Object.fromEntries(counts) },
    amount: toInputText(reading && event[reading]),
    found: event.found ? "found" : "seen",
    at: toDateInput(at),
  };
}

/** Voids the event and sends it again as it should have been, both or neither. */
function Correct({ event }) {
  const view = useCampaign();
  const at = dateOf(event, view);
  const entry = useEntry(`correct ${event.id}`, valuesOf(event, at));
  const { form } = entry;
  const rest = useRestOfRound(event).filter((each) => dateOf(each, view) === at);
  const mayRedate = rest.length > 0 && form.values.at && form.values.at !== toDateInput(at);
  function events() {
    const right = { ...eventOf(form, view), note: event.note };
    // The field holds whole seconds, and the event may not.
    if (right.at && form.values.at === toDateInput(at)) right.at = at;
    if (right.type === "failure") Object.assign(right, { relevant: event.relevant });
    const moved = mayRedate && form.values.whole ? rest : [];
    return [
      ...[event, ...moved].map((each) => voidOf(each, form.text("note"))),
      right,
      ...moved.map((each) => ({ ...asSent(each, view), at: right.at })),
    ];
  }
  return html`<${EntryDialog} entry=${entry} events=${events} title="Correct an entry"
    verb="Save the correction" saved="The entry is corrected.">
    <${Subject} event=${event} />
    <${EventFields} units=${useUnits()} timeFirst>
      ${
        event.type === "failure" &&
        !view.isOnClock &&
        html`<${Choice} name="type" label="What happened" options=${OUTCOMES} />`
      }
    <//>
    ${mayRedate && html`<${WholeRound}>Give this date to the whole round: ${countOf(rest.length + 1, "event")}<//>`}
    <${Reason} />
    <p class="quiet">
      The entry is voided and sent again as above.
      ${[event, ...(form.values.whole ? rest : [])].some(failuresIn) && " A failure's review must be made again."}${" "}
      <button type="button" class="plain" onClick=${() => openDialog(Void, { event })}>
        Only void it
      </button>
    </p>
  <//>`;
}

/** Draw the dialog that waives a doubt. */
export function Waive({ doubt }) {
  const entry = useEntry(`waive ${doubt.id}`, {});
  const events = () => [{ type: "waive", target: doubt.id, note: entry.form.text("note") }];
  return html`<${EntryDialog} entry=${entry} events=${events} title="Waive a doubt"
    verb="Waive the doubt" saved="The doubt is waived.">
    <p class="subject">${hideGeneratedIds(doubt.message)}</p>
    <${Field} name="note" label="Why the log is right as it stands" required maxlength="2000"
      hint="The report prints it, with your name." />
  <//>`;
}

/**
 * Draw the buttons that apply to an event. `relevant` says whether its failure counts at present.
 */
export function CorrectionButtons({
  event,
  relevant = event.relevant !== false,
  offersVoid = true,
}) {
  const { mayCorrect, unit } = useCampaign();
  if (!mayCorrect || event.type === "void" || event.voided) return null;
  const name = nameOf(event.id, event, unit);
  const button = (verb, dialog) => html`<button class="small" aria-label="${verb} ${name}"
    onClick=${dialogOpener(dialog, { event, relevant })}>${verb}</button>`;
  return [
    failuresIn(event) > 0 && button("Review", Review),
    !isCorrection(event) && button("Correct", Correct),
    offersVoid && button("Void", Void),
  ];
}
