// Builds the events of a round from its rows, or refuses the input that is wrong or missing.

import { invalid } from "../../shared/errors.js";
import { valueReader } from "../../shared/form.js";
import { amount } from "../../shared/format.js";
import { tryNumber } from "../../shared/numbers.js";
import { checkedStart } from "../when.js";
import { asksStart, inputName, isFailed, parseRow, startInput, wasRunning } from "./rows.js";

/** @typedef {import("./rows.js").Row} Row */
/** @typedef {import("./rows.js").Sheet} Sheet */

const noteOf = (row, { values }) => values[inputName("note", row)]?.trim() || undefined;

function startOf(row, sheet) {
  const { name, text } = startInput(row, sheet);
  return checkedStart(name, text, sheet.at);
}

function failuresOf(row, sheet) {
  if (!isFailed(row, sheet)) return 0;
  const name = inputName("failures", row);
  const { value = 1, error } = tryNumber(sheet.values[name] ?? "", { whole: true });
  if (error || !value) throw invalid(name, error?.message ?? "Give 1 or more, or remove the tick.");
  return value;
}

/**
 * Return the events of a row that has a reading or a failure, without the fields that all share.
 * @param {Row} row
 * @param {Sheet} sheet
 */
function readingEvents(row, sheet) {
  const { value, baseline, adds, error, part } = parseRow(row, sheet);
  const failures = failuresOf(row, sheet);
  if (error) throw invalid(inputName(part, row), error.message);
  if (value === undefined && !failures) return [];
  // A back-dated meter may rightly be below the latest reading, so the server checks that case.
  if (adds !== undefined && adds < 0 && (sheet.reading === "age" || baseline !== undefined)) {
    const message = `${amount(value, sheet.view.unit)} is less than the reading before it.`;
    throw invalid(inputName("reading", row), message);
  }

  const events = [];
  const isOnlyBaseline = value !== undefined && adds === undefined;
  if (asksStart(row, sheet) && !isOnlyBaseline) {
    events.push({ type: "start", meter: baseline, at: startOf(row, sheet) });
  } else if (baseline !== undefined) {
    events.push({ type: "start", meter: baseline });
  }
  const time = { [sheet.reading]: value, note: failures ? noteOf(row, sheet) : undefined };
  if (failures === 1) return [...events, { type: "failure", found: true, ...time }];
  if (value === undefined)
    throw invalid(inputName("reading", row), "Several failures need a reading too.");
  return [...events, { type: "operating_time", failures: failures || undefined, ...time }];
}

/**
 * Return the events of a row on the clock, where a round says which units run and which have failed.
 * @param {Row} row
 * @param {Sheet} sheet
 */
function clockEvents(row, sheet) {
  const { values, view } = sheet;
  const state = values[inputName("state", row)];
  const failed = isFailed(row, sheet);
  const starts = !wasRunning(row) && (state === "running" || (failed && !row.known));
  const isEarning = wasRunning(row) || starts;
  const endsByFailure = failed && !view.campaign.replacement;
  if (isEarning && !state && !endsByFailure) {
    const message = `Say whether ${row.name || "the unit"} is running. Until it is off test, it earns time.`;
    throw invalid(inputName("state", row), message);
  }

  const events = [];
  if (starts) events.push({ type: "start", at: startOf(row, sheet) });
  if (failed) events.push({ type: "failure", found: true, note: noteOf(row, sheet) });
  if (state === "running") events.push({ type: endsByFailure ? "start" : "heartbeat" });
  if (state === "stopped" && isEarning && !endsByFailure) {
    const name = inputName("stopped", row);
    const at = valueReader(values).instant(name);
    if (!at && !failed)
      throw invalid(name, "Say when it stopped, or else when it was last seen running.");
    events.push(failed ? { type: "stop" } : { type: "stop", at });
  }
  return events;
}

/**
 * Return the events of the whole round.
 * @param {Row[]} rows
 * @param {Sheet} sheet
 */
export function eventsOf(rows, sheet) {
  const entered = new Set();
  const events = rows.flatMap((row) => {
    const own = sheet.view.isOnClock ? clockEvents(row, sheet) : readingEvents(row, sheet);
    if (!own.length) return [];
    if (!row.known && !row.name) throw invalid(inputName("unit", row), "Give this unit a name.");
    if (entered.has(row.name))
      throw invalid(inputName("unit", row), `“${row.name}” is here twice.`);
    entered.add(row.name);
    const shared = { unit: row.name || undefined, at: sheet.at, group: row.group || undefined };
    return own.map((event) => ({ ...shared, ...event }));
  });
  if (!events.length) throw invalid("", "Nothing is entered yet.");
  return events;
}
