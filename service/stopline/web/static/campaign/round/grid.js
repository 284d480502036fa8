// The round's grid, with a row for each unit. Enter and the arrow keys move up and down.

import { Refusal } from "../../shared/errors.js";
import { LATEST_DATE, useControl } from "../../shared/fields.js";
import { useCurrentForm } from "../../shared/form.js";
import { amount, formatDateTime, joined } from "../../shared/format.js";
import { classes, html } from "../../shared/html.js";
import { small } from "../../shared/widgets.js";
import { useCampaign } from "../context.js";
import { changesFromPaste } from "./paste.js";
import {
  asksStart,
  forfeitsTime,
  inputName,
  isFailed,
  lastReading,
  needsStartReading,
  parseRow,
  startInput,
  wasRunning,
} from "./rows.js";

const HEADINGS = { duration: "Ran since then", meter: "Meter now", age: "Total now" };
const STEPS = { Enter: 1, ArrowDown: 1, ArrowUp: -1 };
const NO_READING = "With no reading, it may have failed as early as its previous report.";
const STATES = [
  ["", "Choose"],
  ["running", "Running"],
  ["stopped", "Off test"],
  ["unchecked", "Not checked"],
];

/** Move up or down a column. Enter never saves from the grid: after the last row it goes to Save. */
function moveFocus(event) {
  const { key, shiftKey, target } = event;
  const step = key === "Enter" && shiftKey ? -1 : STEPS[key];
  // A list and a date field need the arrow keys themselves.
  const usesArrows = target.tagName === "SELECT" || target.type === "datetime-local";
  if (!step || !target.dataset.part || (usesArrows && key !== "Enter")) return;
  event.preventDefault();
  const column = [...event.currentTarget.querySelectorAll(`[data-part=${target.dataset.part}]`)];
  const next = column[column.indexOf(target) + step];
  next?.focus();
  next?.select?.();
  if (!next && step > 0 && key === "Enter") target.form.querySelector(".primary").focus();
}

/** @param {Record<string, any>} props */
function Cell({ part, row, label, ...attributes }) {
  return html`<input autocomplete="off" enterkeyhint="next" data-part=${part}
    aria-label="${label}, ${row.label}" ...${useControl(inputName(part, row))} ...${attributes} />`;
}

function Tick({ part, row, label }) {
  const form = useCurrentForm();
  const name = inputName(part, row);
  return html`<label class="tick"><input type="checkbox" name=${name} data-part=${part}
    aria-label="${label}, ${row.label}" checked=${Boolean(form.values[name])}
    onChange=${(event) => form.set({ [name]: event.currentTarget.checked })} /></label>`;
}

function Group({ row }) {
  const { groups } = useCampaign();
  const control = useControl(inputName("group", row));
  if (row.known) return row.known.group;
  return html`<select aria-label="Group, ${row.label}" ...${control} value=${row.group ?? ""}>
    ${["", ...groups].map((name) => html`<option value=${name}>${name || "Choose"}</option>`)}
  </select>`;
}

function Name({ row }) {
  const { values } = useCurrentForm();
  const state = row.known && !wasRunning(row) && small(row.known.state);
  if (!row.isAdded) return [row.label, state];
  return html`<${Cell} part="unit" row=${{ ...row, label: row.place }} label="Name" maxlength="200"
    value=${values[inputName("unit", row)] ?? row.name} />${state}`;
}

/** On the clock: draw the choice of what a unit is doing. */
function State({ row }) {
  return html`<select data-part="state" aria-label="State, ${row.label}" ...${useControl(inputName("state", row))}>
    ${STATES.map(([value, words]) => html`<option value=${value}>${words}</option>`)}
  </select>`;
}

const DateCell = ({ part, row, label, ...attributes }) => html`<span class="inline">${label}
  <${Cell} part=${part} row=${row} label=${label} type="datetime-local" step="1" max=${LATEST_DATE}
    ...${attributes} />
</span>`;

function FailureInputs({ row, maySeveralFail }) {
  const count = html`<${Cell} part="failures" row=${row} label="Failures" inputmode="numeric"
    placeholder="1" />`;
  return html`<div class="found">
    ${maySeveralFail && count}
    <${Cell} part="note" row=${row} label="What failed" placeholder="What failed" maxlength="2000" />
  </div>`;
}

function LastReading({ row, sheet: { reading, view } }) {
  if (needsStartReading(row, reading)) {
    return html`<${Cell} part="start" row=${row} label="Meter at the start" inputmode="decimal"
      placeholder="at the start" />`;
  }
  if (!row.known) return null;
  const { last_event_at: at } = row.known;
  return [
    amount(lastReading(row, reading), view.unit),
    html`<span class="quiet"> ${at && formatDateTime(at)}</span>`,
  ];
}

const doubtful = (text) => html`<span class="doubtful">${text}</span>`;

/** Say what a row's reading adds, or what is wrong with it. `oddity` says why it stands out. */
function ReadingFeedback({ row, sheet, oddity }) {
  const { value, adds, error } = parseRow(row, sheet);
  const { unit } = sheet.view;
  if (error) return doubtful(error.message);
  if (value === undefined) return isFailed(row, sheet) && doubtful(NO_READING);
  if (adds === undefined) return doubtful("A first reading: it adds no time.");
  if (adds < 0) return doubtful(`${amount(value, unit)} is less than the last.`);
  const added = `+ ${amount(adds, unit)}`;
  if (oddity) return doubtful(`${added}, ${oddity}`);
  if (forfeitsTime(row, sheet)) {
    return doubtful(`Its ${amount(adds, unit)} do not count: it may have failed at their start.`);
  }
  return html`<span class="understood">${added}</span>`;
}

/** On the clock: ask when a unit stopped, or warn that an unchecked one still earns time. */
function StateFeedback({ row, sheet }) {
  const state = sheet.values[inputName("state", row)];
  if (!wasRunning(row) || isFailed(row, sheet)) return null;
  if (state === "stopped")
    return html`<${DateCell} part="stopped" row=${row} label="Off test since" />`;
  return state === "unchecked" && doubtful("It keeps earning time.");
}

function GridRow({ row, sheet, oddity }) {
  const { campaign, groups, isOnClock } = sheet.view;
  const failed = isFailed(row, sheet);
  const maySeveralFail = !isOnClock && (campaign.replacement || !row.name);
  const entry = isOnClock
    ? html`<${State} row=${row} />`
    : html`<${Cell} part="reading" row=${row} label="Reading" inputmode="decimal" />`;
  return html`<tr class=${classes(failed && "failed", row.known?.state === "failed" && "out")}>
    <th scope="row"><${Name} row=${row} /></th>
    ${groups.length > 0 && html`<td class=${classes("group", row.known && "known")}><${Group} row=${row} /></td>`}
    <td class="last"><${LastReading} row=${row} sheet=${sheet} /></td>
    <td>${entry}</td>
    <td><${Tick} part="failed" row=${row} label="Found failed" /></td>
    <td class="adds"><div>
      <${isOnClock ? StateFeedback : ReadingFeedback} row=${row} sheet=${sheet} oddity=${oddity} />
      ${failed && html`<${FailureInputs} row=${row} maySeveralFail=${maySeveralFail} />`}
      ${
        sheet.values.startsDiffer &&
        asksStart(row, sheet) &&
        html`<${DateCell} part="started" row=${row} label="On test since" value=${startInput(row, sheet).text} />`
      }
    </div></td>
  </tr>`;
}

/** Draw the grid, and handle cells pasted into it. */
export function Grid({ rows, sheet, oddRows }) {
  const { groups, isOnClock, unit } = useCampaign();
  const form = useCurrentForm();
  function paste(event) {
    const text = event.clipboardData.getData("text");
    const { part } = event.target.dataset;
    if (!/[\t\r\n]/.test(text.trim()) || !["unit", "start", "reading"].includes(part)) return;
    event.preventDefault();
    try {
      form.set(
        changesFromPaste(text, part, event.target.closest("tr").sectionRowIndex, rows, form.values),
      );
      form.setProblem(null);
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      form.setProblem(error);
    }
  }
  const labelled = (row, index) => {
    const place = `row ${index + 1}`;
    return { ...row, place, label: row.name || (row.known ? "(unnamed)" : place) };
  };
  const line = (row) => html`<${GridRow} key=${row.key} row=${row} sheet=${sheet}
    oddity=${oddRows.get(row.key)} />`;
  return html`<div class="scroll">
    <table id="round" onKeyDown=${moveFocus} onPaste=${paste}>
      <thead><tr>
        <th scope="col">Unit</th>
        ${groups.length > 0 && html`<th scope="col" class="group">Group</th>`}
        <th scope="col" class="last">${sheet.reading === "meter" ? "Last reading" : "So far"}</th>
        <th scope="col">${isOnClock ? "State" : joined([HEADINGS[sheet.reading], unit])}</th>
        <th scope="col">Found failed</th>
        <th scope="col" class="adds">${isOnClock ? "Notes" : "Adds"}</th>
      </tr></thead>
      <tbody>${rows.map(labelled).map(line)}</tbody>
    </table>
  </div>`;
}
