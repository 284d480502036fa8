// Parses the rows of a round, and builds its events.

import { invalid } from "../../shared/errors.js";
import { amount, compareNames } from "../../shared/format.js";
import { secondsIn, tryNumber } from "../../shared/numbers.js";

/**
 * A row is a unit that the log knows, or a line for a new one. Its inputs are named `part key`.
 * @typedef {{key: string, name: string, group?: string, known?: Api["UnitRow"]}} Row
 * @typedef {{values: Record<string, any>, reading: string, unit: string}} Sheet
 */

export const inputName = (part, /** @type {Row} */ row) => `${part} ${row.key}`;

/**
 * Units that still run come first.
 * @param {Api["UnitRow"][]} units
 * @returns {Row[]}
 */
export function rowsOf(units, values) {
  const known = units.map((each) => ({
    key: `=${each.unit ?? ""}`,
    name: each.unit ?? "",
    known: each,
  }));
  const isOut = (row) => Number(row.known.state === "failed");
  known.sort((a, b) => isOut(a) - isOut(b) || compareNames(a.name, b.name));
  // A rack is filled group by group, so a new row is in the group of the one above it.
  let group;
  const added = Array.from({ length: values.added }, (_, index) => {
    group = values[`group +${index}`] ?? group;
    return { key: `+${index}`, name: (values[`unit +${index}`] ?? "").trim(), group };
  });
  return [...known, ...added];
}

/** A first meter reading is only a baseline, unless the reading at the start is given too. */
export const needsStartReading = (/** @type {Row} */ { known }, reading) =>
  reading === "meter" && known?.meter == null && !known?.test_time;

/** What the unit's next reading is measured from. */
export const lastReading = (/** @type {Row} */ { known }, reading) =>
  reading === "meter" ? known?.meter : (known?.test_time ?? 0);

/**
 * What a row says: its `value`, the time that it `adds`, or an `error` at the input `part`.
 * @param {Row} row
 * @param {Sheet} sheet
 * @returns {{value?: number, baseline?: number, adds?: number, error?: Error, part?: string}}
 */
export function parseRow(row, { values, reading, unit }) {
  const read = (part) =>
    tryNumber(values[inputName(part, row)] ?? "", { unit, decimal: values.decimal });
  const [{ value, error }, start] = [
    read("reading"),
    needsStartReading(row, reading) ? read("start") : {},
  ];
  if (start.error) return { error: start.error, part: "start" };
  if (error) return { error, part: "reading" };
  if (value === undefined || reading === "duration") return { value, adds: value };
  const last = start.value ?? lastReading(row, reading);
  if (last == null) return { value };
  return { value, baseline: start.value, adds: Number((value - last).toFixed(9)) };
}

function failuresOf(row, values) {
  if (!values[inputName("failed", row)]) return 0;
  const name = inputName("failures", row);
  const { value = 1, error } = tryNumber(values[name] ?? "", { whole: true });
  if (error || !value)
    throw invalid(name, error?.message ?? "Give 1 or more, or take the tick away.");
  return value;
}

/** Where the log does not say when the test began, a first reading is taken as run non-stop. */
function startBefore(at, adds, { campaign, unit }) {
  if (!at) return undefined;
  const { started_at: began } = campaign;
  if (began && Date.parse(began) <= Date.parse(at)) return began;
  return new Date(Math.max(0, Date.parse(at) - 1000 * adds * (secondsIn(unit) ?? 0))).toISOString();
}

function readingEvents(row, sheet, common, view) {
  const { value, baseline, adds = 0, error, part } = parseRow(row, sheet);
  const [failures, input] = [failuresOf(row, sheet.values), inputName("reading", row)];
  if (error) throw invalid(inputName(part, row), error.message);
  if (value === undefined) {
    // Else the failure would be taken as found in the round before.
    if (failures) throw invalid(input, "A unit that was found failed needs its reading too.");
    return [];
  }
  // A back-dated meter may rightly be below the latest, which the server can tell.
  if (adds < 0 && (sheet.reading === "age" || baseline !== undefined)) {
    throw invalid(input, `${amount(value, sheet.unit)} is less than the reading before it.`);
  }
  const note = failures ? sheet.values[inputName("note", row)]?.trim() || undefined : undefined;
  const kind =
    failures === 1
      ? { type: "failure", found: true }
      : { type: "operating_time", failures: failures || undefined };
  const start = {
    ...common,
    type: "start",
    meter: baseline,
    at: startBefore(common.at, adds, view),
  };
  const report = { ...common, ...kind, [sheet.reading]: value, note };
  return baseline === undefined ? [report] : [start, report];
}

/** On the clock there is nothing to read: a round says which units run, and which have failed. */
function clockEvents(row, { values }, common) {
  const note = values[inputName("note", row)]?.trim() || undefined;
  const events = [];
  if (values[inputName("failed", row)])
    events.push({ ...common, type: "failure", found: true, note });
  if (values[inputName("running", row)]) {
    events.push({ ...common, type: row.known?.state === "running" ? "heartbeat" : "start" });
  }
  return events;
}

/**
 * @param {Row[]} rows
 * @param {Sheet} sheet
 */
export function eventsOf(rows, sheet, at, view) {
  const entered = new Set();
  const events = rows.flatMap((row) => {
    const common = { unit: row.name || undefined, at, group: row.group || undefined };
    const own = view.isOnClock
      ? clockEvents(row, sheet, common)
      : readingEvents(row, sheet, common, view);
    if (!own.length) return [];
    if (!row.known && !row.name) throw invalid(inputName("unit", row), "Give this unit a name.");
    if (entered.has(row.name))
      throw invalid(inputName("unit", row), `“${row.name}” is here twice.`);
    entered.add(row.name);
    return own;
  });
  if (!events.length) throw invalid("", "Nothing is entered yet.");
  return events;
}
