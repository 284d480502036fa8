// The Round tab: every unit's reading and the failures found, saved together.

import { useState } from "preact/hooks";
import { navigate } from "../../shared/address.js";
import { isRequestError } from "../../shared/errors.js";
import { Choice, Field } from "../../shared/fields.js";
import { Form, Inputs, Problem, Submit } from "../../shared/form.js";
import { amount, countOf, joined, number, toDateInput } from "../../shared/format.js";
import { html } from "../../shared/html.js";
import { AmbiguousNumber } from "../../shared/numbers.js";
import { refreshNow } from "../../shared/polling.js";
import { toast } from "../../shared/toast.js";
import { caution, footnote } from "../../shared/widgets.js";
import { useCampaign } from "../context.js";
import { READINGS } from "../dialogs/event-fields.js";
import { EntryState, useEntry } from "../entry.js";
import { entryTime, StartField, WhenField } from "../when.js";
import { eventsOf } from "./events.js";
import { Grid } from "./grid.js";
import { asksReportedTime, ReportedTimeQuestion, saveReportedTime } from "./reported-time.js";
import {
  asksStart,
  findOddRows,
  forfeitsTime,
  inputName,
  isFailed,
  MAX_ROWS,
  parseRow,
  rowsOf,
  unitsShown,
  wasRunning,
} from "./rows.js";
import { useUnitsInOrder } from "./units.js";

const DECIMAL_MARKS = [
  ["", "Choose"],
  ["point", "A point: 1,234.5"],
  ["comma", "A comma: 1.234,5"],
];

/** Summarise the round: the units read, the time that counts, and the failures. */
function totalsOf(rows, sheet) {
  const read = rows.filter((row) => parseRow(row, sheet).value !== undefined);
  const timeOf = (some) =>
    some.reduce((sum, row) => sum + Math.max(parseRow(row, sheet).adds ?? 0, 0), 0);
  const forfeited = timeOf(read.filter((row) => forfeitsTime(row, sheet)));
  const failed = rows.filter((row) => isFailed(row, sheet)).length;
  const { unit } = sheet.view;
  return joined([
    read.length > 0 && `${read.length} of ${countOf(rows.length, "unit")} read`,
    read.length > 0 && `+ ${amount(timeOf(read) - forfeited, unit)}`,
    failed > 0 && `${failed} found failed`,
    forfeited > 0 && `whose ${amount(forfeited, unit)} do not count`,
  ]);
}

/** Return the sentences that the user must confirm, each with the name of its row. */
function questionsAbout(rows, sheet, oddRows) {
  const nameOf = (row) => row.name || "The unnamed unit";
  const odd = rows
    .filter((row) => oddRows.has(row.key))
    .map((row) => {
      const added = amount(parseRow(row, sheet).adds, sheet.view.unit);
      return `${nameOf(row)} stands out: it adds ${added}, ${oddRows.get(row.key)}.`;
    });
  const first = rows.find((row) => {
    const { value, adds } = parseRow(row, sheet);
    return value && adds === undefined;
  });
  return [
    ...odd,
    first && `${nameOf(first)} has no meter reading at the start, so this first one adds no time.`,
  ];
}

/** Return the round's instant. A date that is only half typed gives none, until the round is saved. */
function instantSoFar(form, view) {
  try {
    return entryTime(form, view);
  } catch (error) {
    if (!isRequestError(error)) throw error;
    return undefined;
  }
}

/** Draw "Clear the round", and after it "Undo" until something else is typed. */
function ClearButton({ form }) {
  const [cleared, setCleared] = useState(/** @type {object | null} */ (null));
  const isEmpty = Object.keys(form.values).length === 0;
  const canUndo = cleared && isEmpty;
  function toggle() {
    setCleared(canUndo || isEmpty ? null : form.values);
    form.reset(canUndo ? cleared : {});
  }
  return html`<button type="button" class="small" onClick=${toggle}>
    ${canUndo ? "Undo clearing" : "Clear the round"}
  </button>`;
}

/** @param {{units: Api["UnitRow"][]}} props */
function RoundForm({ units }) {
  const view = useCampaign();
  const { campaign, unit, isOnClock } = view;
  const entry = useEntry("round", {}, { keepsDraft: true });
  const { form } = entry;
  const { values } = form;
  const reading = values.reading ?? units.find((each) => each.reports)?.reports ?? "duration";
  const hasDate = reading !== "age";
  // Only the first units are taken to have started with the test. A later one may be a spare.
  const suggestedStart = units.length ? null : campaign.started_at;
  const rows = rowsOf(units, values, campaign.units);
  const sheet = {
    values,
    reading,
    view,
    at: hasDate ? instantSoFar(form, view) : undefined,
    started: values.started ?? toDateInput(suggestedStart),
  };
  const oddRows = findOddRows(rows, sheet);

  /** Return the name of the input behind a field of a refused event. */
  function fieldOf(field, event) {
    const row = rows.find(({ name }) => name === (event.unit ?? ""));
    const part = ["unit", "group"].includes(field) ? field : "reading";
    return field === "at" || !row ? field : inputName(part, row);
  }

  async function save() {
    async function events() {
      const built = eventsOf(rows, { ...sheet, at: hasDate ? entryTime(form, view) : undefined });
      // Before the dry run, because the answer changes how the round counts.
      if (asksReportedTime(view)) await saveReportedTime(form, view);
      return built;
    }
    const questions = () => questionsAbout(rows, sheet, oddRows);
    if (!(await entry.save(events, { fieldOf, questions }))) return;
    toast(joined(["The round is saved", totalsOf(rows, sheet)], ": "));
    refreshNow();
    navigate(view.tab(""));
  }

  /** Give every unit on test the same value in the column `part`. */
  function fillAll(part, value, isExempt = (_row) => false) {
    const onTest = rows.filter((row) => (row.known ? wasRunning(row) : row.name) && !isExempt(row));
    form.set(Object.fromEntries(onTest.map((row) => [inputName(part, row), value])));
  }
  const fillReadings = ({ currentTarget: { value } }) => {
    form.set({ all: value });
    fillAll("reading", value);
  };
  const markRunning = () =>
    fillAll("state", "running", (row) => values[inputName("state", row)] || isFailed(row, sheet));
  const addRow = () => form.set({ added: rows.filter(({ isAdded }) => isAdded).length + 1 });

  const needsMark =
    values.decimal || rows.some((row) => parseRow(row, sheet).error instanceof AmbiguousNumber);
  const newUnits = rows.filter((row) => asksStart(row, sheet)).length;
  const hidden = units.length - unitsShown(units).length;
  return html`<${Form} class="card round" form=${form} onSubmit=${save} aria-label="Round">
    <${Inputs} isLocked=${entry.isLocked}>
      <div class="fields">
        ${
          newUnits > 0 &&
          html`<${StartField} suggested=${suggestedStart} isForSeveral=${newUnits > 1}
          label=${units.length ? "New units went on test" : "The units went on test"} />`
        }
        ${hasDate && html`<${WhenField} label="Read on" />`}
        ${
          !isOnClock &&
          html`<${Choice} name="reading" label="Each reading is" options=${READINGS} value=${reading} />`
        }
        ${
          !isOnClock &&
          reading !== "meter" &&
          html`<${Field} name="all" label="The same for all, ${unit}" inputmode="decimal"
          hint="Then change those that differ." onInput=${fillReadings} />`
        }
        ${needsMark && html`<${Choice} name="decimal" label="The decimal mark is" options=${DECIMAL_MARKS} />`}
      </div>
      ${asksReportedTime(view) && html`<${ReportedTimeQuestion} />`}
      <${Grid} rows=${rows} sheet=${sheet} oddRows=${oddRows} />
      ${hidden > 0 && footnote(`Not shown: ${countOf(hidden, "unit")} off test. To enter one, add a unit with its name.`)}
      <div class="buttons">
        <button type="button" class="small" onClick=${addRow}>Add a unit</button>
        ${isOnClock && html`<button type="button" class="small" onClick=${markRunning}>All others are running</button>`}
        <${ClearButton} form=${form} />
        <span class="quiet keys">
          Enter goes down. ${!isOnClock && "Paste a column of readings, or names and readings."}
        </span>
      </div>
    <//>
    <div class="foot">
      <${Problem} />
      <${EntryState} entry=${entry} />
      <div class="buttons">
        <${Submit}>${entry.effect ? "Confirm and save" : "Save the round"}<//>
        <span id="round-totals">${totalsOf(rows, sheet)}</span>
      </div>
    </div>
  <//>`;
}

/** Draw the round, once its units have arrived. */
export function Round() {
  const fetched = useUnitsInOrder();
  if (!fetched) return null;
  if (!fetched.isComplete || unitsShown(fetched.units).length > MAX_ROWS) {
    return caution(
      `A round takes up to ${number(MAX_ROWS)} units on test. Import a sheet instead.`,
    );
  }
  return html`<${RoundForm} units=${fetched.units} />`;
}
