// The dialogs that correct the log. Nothing is erased: each correction is a new event with a
// reason.

import { dialogOpener, openDialog } from "../../shared/dialog.js";
import { invalid } from "../../shared/errors.js";
import { Choice, DateField, Field, NoteField } from "../../shared/fields.js";
import { amount, countOf, formatDateTime, toDateInput } from "../../shared/format.js";
import { html } from "../../shared/html.js";
import { toInputText } from "../../shared/numbers.js";
import { useCampaign } from "../context.js";
import { useEntry } from "../entry.js";
import { failuresIn, findingOf, isUnitEvent, nameOf, summaryOf, TIME_FIELDS } from "../events.js";
import { recordValues } from "../review/record.js";
import { Ruling } from "../review/ruling.js";
import { CorrectReadout } from "../spec/correct.js";
import { useUnits } from "../unit-names.js";
import { EntryDialog } from "./entry-dialog.js";
import { EventFields, eventOf } from "./event-fields.js";
import { dateOf, replacementOf, useRestOfRound, voidOf, WholeRound } from "./replacing.js";

const OUTCOMES = [
  ["failure", "It failed"],
  ["operating_time", "It only ran: there was no failure"],
];

const Reason = () => html`<${NoteField} label="Reason" required hint="The report prints it." />`;

function Subject({ event }) {
  return html`<p class="subject">${summaryOf(event, useCampaign().unit)}</p>`;
}

/** Draw the dialog that voids an event, or its whole round. */
export function Void({ event }) {
  const entry = useEntry(`void ${event.id}`, {});
  const [rest, { values, text }] = [useRestOfRound(event) ?? [], entry.form];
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

/** Return the form's values for an event. */
function valuesOf(event, at) {
  const reading = TIME_FIELDS.find((name) => event[name] != null);
  const { type, unit, group, lot } = event;
  const counts = ["failures", "passed", "failed"].map((name) => [name, toInputText(event[name])]);
  return {
    ...{ type, unit, group, lot, reading, ...Object.fromEntries(counts) },
    amount: toInputText(reading && event[reading]),
    found: event.found ? "found" : "seen",
    at: toDateInput(at),
    ...recordValues(event),
    pending: event.pending,
  };
}

/**
 * Return the replacements of the starts that the form gives another date, `started`. Refuses a
 * start that would come after its unit's reading at `readAt`, because that reading would add no time.
 */
function movedStarts(starts, form, readAt, view) {
  const first = toDateInput(dateOf(starts[0] ?? {}, view));
  const started = form.values.started === first ? undefined : form.instant("started");
  return starts.flatMap((start) => {
    const isMoved = started && toDateInput(dateOf(start, view)) === first;
    const at = isMoved ? started : dateOf(start, view);
    if (Date.parse(at) > Date.parse(readAt)) {
      const name = start.unit ?? "The unit";
      throw invalid(
        "started",
        `${name} went on test on ${formatDateTime(at)}, after this date. Correct its start too.`,
      );
    }
    return isMoved ? [replacementOf(start, { at }, form.text("note"), view)] : [];
  });
}

/** Draw the dialog that replaces an event. A new date can be given to its whole round. */
function Correct({ event }) {
  const view = useCampaign();
  const at = dateOf(event, view);
  const initial = valuesOf(event, at);
  const entry = useEntry(`correct ${event.id}`, initial);
  const { form } = entry;
  const { values } = form;
  const units = useUnits();
  const round = useRestOfRound(event);
  if (!round) return null;

  const isRedated = Boolean(at && values.at) && values.at !== initial.at;
  const sameDate = isRedated ? round.filter((each) => dateOf(each, view) === at) : [];
  const moved = values.whole ? sameDate : [];
  const movedUnits = new Set([event, ...moved].map(({ unit }) => unit));
  const starts = round
    .filter((each) => isRedated && each.type === "start" && movedUnits.has(each.unit))
    .filter((each) => Date.parse(dateOf(each, view)) < Date.parse(at))
    .sort((a, b) => Date.parse(dateOf(a, view)) - Date.parse(dateOf(b, view)));

  function events() {
    const reason = form.text("note");
    const typed = eventOf(form, view);
    // The field holds whole seconds, and the event may have more digits. An undated one stays so.
    const date = values.at === initial.at && !("age" in typed) ? at : typed.at;
    const blank = Object.fromEntries(TIME_FIELDS.map((name) => [name, undefined]));
    const relevant = typed.type === "failure" ? event.relevant : undefined;
    return [
      ...movedStarts(starts, form, date, view),
      replacementOf(event, { ...blank, ...typed, at: date, relevant }, reason, view),
      ...moved.map((each) => replacementOf(each, { at: date }, reason, view)),
    ];
  }

  // Another date alone should not change the total. If it does, readings have changed their order.
  const questions = ({ test_time: after }) => [
    isRedated &&
      !view.isOnClock &&
      values.amount === initial.amount &&
      after !== view.status.test_time &&
      `The time on test changes from ${amount(view.status.test_time, view.unit)} to ${amount(after, view.unit)}.`,
  ];
  return html`<${EntryDialog} entry=${entry} events=${events} questions=${questions}
    title="Correct an entry" verb="Save the correction" saved="The entry is corrected.">
    <${Subject} event=${event} />
    <${EventFields} units=${units} timeFirst>
      ${
        event.type === "failure" &&
        !view.isOnClock &&
        html`<${Choice} name="type" label="What happened" options=${OUTCOMES} />`
      }
    <//>
    ${sameDate.length > 0 && html`<${WholeRound}>Give this date to the whole round: ${countOf(sameDate.length + 1, "event")}<//>`}
    ${
      starts.length > 0 &&
      html`<${DateField} name="started" label="Went on test" hint="As this round gave it. Change it if it was wrong too."
      value=${values.started ?? toDateInput(dateOf(starts[0], view))} />`
    }
    <${Reason} />
    <p class="quiet">
      The corrected entry takes the place of this one. The report shows both.${" "}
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
    <p class="subject">${findingOf(doubt)}</p>
    <${Field} name="note" label="Why the log is right as it stands" required maxlength="2000"
      hint="The report prints it, with your name." />
  <//>`;
}

/** Draw the buttons that apply to an event. */
export function CorrectionButtons({ event, offersVoid = true }) {
  const { mayChange, unit } = useCampaign();
  if (!mayChange(event) || event.type === "void" || event.voided) return null;
  const name = nameOf(event.id, event, unit);
  const button = (verb, dialog) => html`<button class="small" aria-label="${verb} ${name}"
    onClick=${dialogOpener(dialog, { event })}>${verb}</button>`;
  return [
    failuresIn(event) > 0 && button("Review", Ruling),
    isUnitEvent(event) && button("Correct", event.type === "readout" ? CorrectReadout : Correct),
    offersVoid && button("Void", Void),
  ];
}
