// The round's grid, with a row for each unit. Enter and the arrow keys move up and down.

import { Refusal } from "../../shared/errors.js";
import { useControl } from "../../shared/fields.js";
import { useCurrentForm } from "../../shared/form.js";
import { amount, formatDateTime, joined } from "../../shared/format.js";
import { classes, html } from "../../shared/html.js";
import { secondsIn } from "../../shared/numbers.js";
import { small } from "../../shared/widgets.js";
import { useCampaign } from "../context.js";
import { changesFromPaste } from "./paste.js";
import { inputName, lastReading, needsStartReading, parseRow } from "./rows.js";

const HEADINGS = { duration: "Ran since then", meter: "Meter now", age: "Total now" };
const STEPS = { Enter: 1, ArrowDown: 1, ArrowUp: -1 };
// As much as a clock change and a meter's rounding can explain.
const SLACK_SECONDS = 2 * 3600;

/** Enter never saves from inside the grid: it goes down the column, and at its foot to the button. */
function moveFocus(event) {
  const { key, shiftKey, target } = event;
  const step = key === "Enter" && shiftKey ? -1 : STEPS[key];
  if (!step || !target.dataset.part) return;
  event.preventDefault();
  const column = [...event.currentTarget.querySelectorAll(`[data-part=${target.dataset.part}]`)];
  const next = column[column.indexOf(target) + step];
  next?.focus();
  next?.select();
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
  const { known, place } = row;
  if (known) return [row.label, known.state !== "running" && small(known.state)];
  return html`<${Cell} part="unit" row=${{ ...row, label: place }} label="Name" maxlength="200" />`;
}

function FailureInputs({ row, maySeveralFail }) {
  const count = html`<${Cell} part="failures" row=${row} label="Failures" inputmode="numeric"
    placeholder="1" />`;
  return html`<div class="found">
    ${maySeveralFail && count}
    <${Cell} part="note" row=${row} label="What failed" placeholder="What failed" maxlength="2000" />
  </div>`;
}

function LastReading({ row, sheet: { reading, unit } }) {
  if (needsStartReading(row, reading)) {
    return html`<${Cell} part="start" row=${row} label="Meter at the start" inputmode="decimal"
      placeholder="at the start" />`;
  }
  if (!row.known) return null;
  const { last_event_at: at } = row.known;
  return [
    amount(lastReading(row, reading), unit),
    html`<span class="quiet"> ${at && formatDateTime(at)}</span>`,
  ];
}

function RowFeedback({ row, sheet, at }) {
  const { campaign } = useCampaign();
  const { value, adds, error } = parseRow(row, sheet);
  const doubtful = (text) => html`<span class="doubtful">${text}</span>`;
  if (error) return doubtful(error.message);
  if (value === undefined) return null;
  if (adds === undefined) return doubtful("A first reading: it adds no time.");
  if (adds < 0) return doubtful(`${amount(value, sheet.unit)} is less than the last.`);
  const [size, since] = [secondsIn(sheet.unit), row.known?.last_event_at ?? campaign.started_at];
  const passed = (Date.parse(at) - Date.parse(since)) / 1000;
  const isTooLong = size && row.name && passed >= 0 && adds * size > passed + SLACK_SECONDS;
  const added = `+ ${amount(adds, sheet.unit)}`;
  return isTooLong
    ? doubtful(`${added}, in ${amount(Math.round(passed / size), sheet.unit)} on the clock`)
    : html`<span class="understood">${added}</span>`;
}

function GridRow({ row, sheet, at }) {
  const { campaign, groups, isOnClock } = useCampaign();
  const hasFailed = sheet.values[inputName("failed", row)];
  const maySeveralFail = !isOnClock && (campaign.replacement || !row.name);
  const entry = isOnClock
    ? html`<${Tick} part="running" row=${row} label="Running" />`
    : html`<${Cell} part="reading" row=${row} label="Reading" inputmode="decimal" />`;
  return html`<tr class=${classes(hasFailed && "failed", row.known?.state === "failed" && "out")}>
    <th scope="row"><${Name} row=${row} /></th>
    ${groups.length > 0 && html`<td class=${classes("group", row.known && "known")}><${Group} row=${row} /></td>`}
    <td class="last"><${LastReading} row=${row} sheet=${sheet} /></td>
    <td>${entry}</td>
    <td><${Tick} part="failed" row=${row} label="Found failed" /></td>
    <td class="adds"><div>
      <${RowFeedback} row=${row} sheet=${sheet} at=${at} />
      ${hasFailed && html`<${FailureInputs} row=${row} maySeveralFail=${maySeveralFail} />`}
    </div></td>
  </tr>`;
}

/** Draw the grid, and handle cells pasted into it. */
export function Grid({ rows, sheet, at }) {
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
  const line = (row) => html`<${GridRow} key=${row.key} row=${row} sheet=${sheet} at=${at} />`;
  return html`<div class="scroll">
    <table id="round" onKeyDown=${moveFocus} onPaste=${paste}>
      <thead><tr>
        <th scope="col">Unit</th>
        ${groups.length > 0 && html`<th scope="col" class="group">Group</th>`}
        <th scope="col" class="last">${sheet.reading === "meter" ? "Last reading" : "So far"}</th>
        <th scope="col">${isOnClock ? "Running" : joined([HEADINGS[sheet.reading], unit])}</th>
        <th scope="col">Found failed</th>
        <th scope="col" class="adds">${isOnClock ? "Notes" : "Adds"}</th>
      </tr></thead>
      <tbody>${rows.map(labelled).map(line)}</tbody>
    </table>
  </div>`;
}
