// The rows of a round: which there are, and what has been typed in each.

import { fromDateInput, spoken } from "../../shared/format.js";
import { secondsIn, tryNumber } from "../../shared/numbers.js";

/**
 * A row is a unit of the log (`known`), or a line that was added to the grid (`isAdded`). It is
 * both when an added line names a known unit. Its inputs are named by `inputName`.
 * @typedef {{key: string, name: string, group?: string, isAdded?: boolean,
 *   known?: Api["UnitRow"]}} Row
 */

/**
 * What all rows share. `reading` is "duration", "meter" or "age". `at` is the round's instant, if
 * it has one, and `started` is the date field for new units.
 * @typedef {{values: Record<string, any>, reading: string, at?: string, started: string,
 *   view: ReturnType<typeof import("../context.js").useCampaign>}} Sheet
 */

/** The most rows that a browser draws quickly enough to type in. */
export const MAX_ROWS = 1000;
// Up to this many units, those that are off test keep their rows, so that no row moves.
const MAX_ROWS_WITH_OFF_TEST = 200;
// A clock change and a meter's rounding can explain this much more time than has passed.
const SLACK_SECONDS = 2 * 3600;
// A digit too many multiplies a reading by ten. Honest readings seldom differ by three times.
const OUTLIER_FACTOR = 3;

export const inputName = (part, /** @type {{key: string}} */ row) => `${part} ${row.key}`;

/** Return the known units that get a row. */
export const unitsShown = (units) =>
  units.length <= MAX_ROWS_WITH_OFF_TEST ? units : units.filter(({ state }) => state === "running");

/** Return how many lines to offer for the declared units that the log has not named yet. */
function linesForMissingUnits(units, declared) {
  if (!units.length) return Math.min(declared ?? 1, MAX_ROWS);
  const isPooled = units.some(({ unit }) => unit === null);
  if (isPooled || !declared || declared > MAX_ROWS_WITH_OFF_TEST) return 0;
  return Math.max(declared - units.length, 0);
}

/**
 * Return the rows: the known units in their order, then the added lines. The lines of a first
 * round are numbered until they are given names.
 * @param {Api["UnitRow"][]} units
 * @returns {Row[]}
 */
export function rowsOf(units, values, declared) {
  const known = unitsShown(units).map((each) => ({
    key: `=${each.unit ?? ""}`,
    name: each.unit ?? "",
    known: each,
  }));
  const byName = new Map(units.map((each) => [each.unit, each]));
  // A rack is filled group by group, so a new row is in the group of the one above it.
  let group;
  const length = values.added ?? linesForMissingUnits(units, declared);
  const added = Array.from({ length }, (_, index) => {
    const key = `+${index}`;
    const name = (
      values[inputName("unit", { key })] ?? (units.length ? "" : `Unit ${index + 1}`)
    ).trim();
    group = values[inputName("group", { key })] ?? group;
    return {
      key,
      name,
      isAdded: true,
      known: byName.get(name),
      group: byName.has(name) ? undefined : group,
    };
  });
  return [...known, ...added];
}

/** Tell whether the row's meter has no earlier reading. Its first reading then adds no time. */
export const needsStartReading = (/** @type {Row} */ { known }, reading) =>
  reading === "meter" && known?.meter == null && !known?.test_time;

/** Return the value from which the unit's next reading is measured. */
export const lastReading = (/** @type {Row} */ { known }, reading) =>
  reading === "meter" ? known?.meter : (known?.test_time ?? 0);

export const isFailed = (row, /** @type {Sheet} */ { values }) =>
  Boolean(values[inputName("failed", row)]);

export const wasRunning = (/** @type {Row} */ { known }) => known?.state === "running";

/**
 * Tell whether the round asks when this row's unit went on test.
 * @param {Row} row
 * @param {Sheet} sheet
 */
export function asksStart(row, { values, reading, at, view }) {
  if (!row.name) return false;
  if (view.isOnClock)
    return !row.known || (!wasRunning(row) && values[inputName("state", row)] === "running");
  return Boolean(at) && (!row.known || needsStartReading(row, reading));
}

/** Return the name and the text of the input that says when this row's unit went on test. */
export function startInput(row, /** @type {Sheet} */ { values, started }) {
  const name = inputName("started", row);
  return values[name] === undefined
    ? { name: "started", text: started }
    : { name, text: values[name] };
}

/**
 * Parse a row's readings. Returns its `value`, the meter's `baseline`, and the time that it `adds`;
 * or else an `error` in the input `part`.
 * @param {Row} row
 * @param {Sheet} sheet
 * @returns {{value?: number, baseline?: number, adds?: number, error?: Error, part?: string}}
 */
export function parseRow(row, { values, reading, view }) {
  const parse = (part) =>
    tryNumber(values[inputName(part, row)] ?? "", { unit: view.unit, decimal: values.decimal });
  const { value, error } = parse("reading");
  const start = needsStartReading(row, reading) ? parse("start") : {};
  if (start.error) return { error: start.error, part: "start" };
  if (error) return { error, part: "reading" };
  if (value === undefined || reading === "duration") return { value, adds: value };
  const last = start.value ?? lastReading(row, reading);
  if (last == null) return { value };
  return { value, baseline: start.value, adds: Number((value - last).toFixed(9)) };
}

/**
 * Tell whether the server leaves out this row's time, because its unit was found failed and may
 * have failed right after its last reading.
 * @param {Row} row
 * @param {Sheet} sheet
 */
export function forfeitsTime(row, sheet) {
  const { replacement, units, reported_time: stated } = sheet.view.campaign;
  const isOneUnit = Boolean(row.name) || units === 1;
  return (
    isFailed(row, sheet) &&
    isOneUnit &&
    (!replacement || (stated ?? sheet.values.reported_time) === "elapsed")
  );
}

/** Return the time, in the campaign's unit, since the row's last entry or start; or else NaN. */
function timeOnClock(row, /** @type {Sheet} */ sheet) {
  const { text } = startInput(row, sheet);
  const typedStart = Number.isNaN(Date.parse(`${text}Z`)) ? null : fromDateInput(text);
  const since = asksStart(row, sheet) ? typedStart : row.known?.last_event_at;
  const seconds = (Date.parse(sheet.at ?? "") - Date.parse(since ?? "")) / 1000;
  return row.name && seconds >= 0
    ? seconds / (secondsIn(sheet.view.unit) ?? Number.NaN)
    : Number.NaN;
}

/**
 * Find the rows whose time looks mistyped. Returns, by row key, a phrase that says why.
 * @param {Row[]} rows
 * @param {Sheet} sheet
 * @returns {Map<string, string>}
 */
export function findOddRows(rows, sheet) {
  const { unit } = sheet.view;
  const timed = rows.flatMap((row) => {
    const { adds = 0 } = parseRow(row, sheet);
    return adds > 0 ? [{ row, adds }] : [];
  });
  const times = timed.map(({ adds }) => adds).sort((a, b) => a - b);
  const median = times[Math.floor((times.length - 1) / 2)];
  const slack = SLACK_SECONDS / (secondsIn(unit) ?? 1);
  function reasonFor({ row, adds }) {
    const passed = timeOnClock(row, sheet);
    if (adds > passed + slack) return `in ${spoken(passed, unit)} on the clock`;
    if (row.known?.state === "failed") return "but it has failed";
    return adds > OUTLIER_FACTOR * median && `where others add about ${spoken(median, unit)}`;
  }
  return new Map(
    timed.flatMap((each) => {
      const reason = reasonFor(each);
      return reason ? [[each.row.key, reason]] : [];
    }),
  );
}
