// The Round tab: every unit's reading and the failures found, saved together.

import { navigate } from "../../shared/address.js";
import { Choice, Field } from "../../shared/fields.js";
import { Form, Problem, Submit } from "../../shared/form.js";
import { amount, countOf, joined } from "../../shared/format.js";
import { html } from "../../shared/html.js";
import { AmbiguousNumber } from "../../shared/numbers.js";
import { refreshNow, useFetch } from "../../shared/polling.js";
import { toast } from "../../shared/toast.js";
import { caution } from "../../shared/widgets.js";
import { useCampaign } from "../context.js";
import { READINGS } from "../dialogs/event-fields.js";
import { Effect, useEntry } from "../entry.js";
import { entryTime, WhenField } from "../when.js";
import { Grid } from "./grid.js";
import { eventsOf, inputName, parseRow, rowsOf } from "./rows.js";

const MAX_ROWS = 1000;
const DECIMAL_MARKS = [
  ["", "Choose"],
  ["point", "A point: 1,234.5"],
  ["comma", "A comma: 1.234,5"],
];

/** Rows for the declared units that the log has yet to name. At first they are numbered. */
function blankRound(units, declared) {
  const isPooled = units.some((each) => each.unit === null);
  const missing = isPooled ? 0 : Math.min(declared ?? 1, MAX_ROWS) - units.length;
  const numbers = Array.from({ length: units.length ? 0 : missing }, (_, index) => index);
  const names = numbers.map((index) => [`unit +${index}`, `Unit ${index + 1}`]);
  return { added: Math.max(missing, 0), ...Object.fromEntries(names) };
}

function totalsOf(rows, sheet) {
  const read = rows.map((row) => parseRow(row, sheet)).filter(({ value }) => value !== undefined);
  const time = read.reduce((sum, { adds = 0 }) => sum + Math.max(adds, 0), 0);
  const failed = rows.filter((row) => sheet.values[inputName("failed", row)]).length;
  return joined([
    read.length > 0 && `${read.length} of ${countOf(rows.length, "unit")} read`,
    read.length > 0 && `+ ${amount(time, sheet.unit)}`,
    failed > 0 && `${failed} found failed`,
  ]);
}

/** @param {{units: Api["UnitRow"][]}} props */
function Sheet({ units }) {
  const view = useCampaign();
  const { campaign, unit, isOnClock } = view;
  const blank = () => blankRound(units, campaign.units);
  const entry = useEntry("round", blank, { keepsDraft: true });
  const { form } = entry;
  const { values } = form;
  const reading = values.reading ?? units.find((each) => each.reports)?.reports ?? "duration";
  const [rows, sheet] = [rowsOf(units, values), { values, reading, unit }];
  const instant = () => (reading === "age" ? undefined : entryTime(form, view));

  function fieldOf(field, event) {
    const row = rows.find(({ name }) => name === (event.unit ?? ""));
    const part = ["unit", "group"].includes(field) ? field : "reading";
    return field === "at" || !row ? field : inputName(part, row);
  }

  async function save() {
    const events = () => eventsOf(rows, sheet, instant(), view);
    const addsNothing = (row) => {
      const { value, adds } = parseRow(row, sheet);
      return value && adds === undefined;
    };
    const question = rows.some(addsNothing)
      ? "A unit's first meter reading adds no time: the next one counts from it."
      : "";
    if (!(await entry.save(events, { fieldOf, question }))) return;
    toast(joined(["The round is saved", totalsOf(rows, sheet)], ": "));
    refreshNow();
    navigate(view.tab(""));
  }

  function fillAll(part, value) {
    const running = rows.filter(({ known, name }) => (known ? known.state === "running" : name));
    form.set({
      all: value,
      ...Object.fromEntries(running.map((row) => [inputName(part, row), value])),
    });
  }

  function clear() {
    entry.forget();
    form.reset(blank());
  }

  const needsMark =
    values.decimal || rows.some((row) => parseRow(row, sheet).error instanceof AmbiguousNumber);
  return html`<${Form} class="card round" form=${form} onSubmit=${save} aria-label="Round">
    <div class="fields">
      ${reading !== "age" && html`<${WhenField} label="Read on" />`}
      ${
        !isOnClock &&
        html`<${Choice} name="reading" label="Each reading is" options=${READINGS} value=${reading} />`
      }
      ${
        !isOnClock &&
        reading !== "meter" &&
        html`<${Field} name="all" label="The same for all, ${unit}" inputmode="decimal"
        hint="Then change those that differ."
        onInput=${(event) => fillAll("reading", event.currentTarget.value)} />`
      }
      ${needsMark && html`<${Choice} name="decimal" label="The decimal mark is" options=${DECIMAL_MARKS} />`}
    </div>
    <${Grid} rows=${rows} sheet=${sheet} at=${instant()} />
    <div class="buttons">
      <button type="button" class="small" onClick=${() => form.set({ added: values.added + 1 })}>
        Add a unit
      </button>
      ${
        isOnClock &&
        html`<button type="button" class="small" onClick=${() => fillAll("running", true)}>
        All are running
      </button>`
      }
      <button type="button" class="small" onClick=${clear}>Clear the round</button>
      <span class="quiet">
        Enter goes down. ${!isOnClock && "Paste a column of readings, or names and readings."}
      </span>
    </div>
    <div class="foot">
      <${Problem} />
      <${Effect} effect=${entry.effect} />
      <div class="buttons">
        <${Submit}>${entry.effect ? "Confirm and save" : "Save the round"}<//>
        <span id="round-totals">${totalsOf(rows, sheet)}</span>
      </div>
    </div>
  <//>`;
}

export function Round() {
  const { path, status } = useCampaign();
  const { data } = useFetch(`${path}/units?limit=${MAX_ROWS}`, { version: status.revision });
  if (data?.next_cursor) return caution("A round takes up to 1,000 units. Import a sheet instead.");
  return data && html`<${Sheet} key=${data.items.length > 0} units=${data.items} />`;
}
