// Words an audit entry for a person. The stored summary of an amendment has the API's field names.

import { amount, formatDateTime, labelFromName, number, percent } from "../shared/format.js";
import { html } from "../shared/html.js";
import { quoted } from "../shared/widgets.js";

const choice = (words) => (value) => words[value] ?? value;

/**
 * By amended field: its label, and how to format its value. Any other field is text.
 * @type {Record<string, [string, (value: any, unit: string) => unknown]>}
 */
const FIELDS = {
  units: ["Units on test", number],
  started_at: ["Start", formatDateTime],
  deadline: ["Deadline", formatDateTime],
  silent_after: ["Silence alarm", (seconds) => amount(seconds / 60, "min")],
  min_time_per_unit: ["Least time for each unit", amount],
  at_risk_below: ["At-risk alarm", percent],
  checks: ["A doubt about the log", choice({ hold: "holds the decision", warn: "is only listed" })],
  reported_time: ["Reported time", choice({ running: "running time", elapsed: "elapsed time" })],
};

/** Return the fields with the report's details among them, instead of nested. */
const flattened = ({ details = null, ...fields }) => ({ ...fields, ...(details ?? {}) });

function describeChange(name, before, after, unit) {
  const [label, format] = FIELDS[name] ?? [labelFromName(name), (text) => quoted(String(text))];
  const [from, to] = [before, after].map((value) => value != null && format(value, unit));
  if (!from) return [`${label} set to `, to];
  return to ? [`${label} changed from `, from, " to ", to] : [`${label} cleared; it was `, from];
}

/**
 * Describe what an audit entry did. An amendment has a line for each field that it changed.
 * @param {Api["AuditEntry"]} entry
 */
export function describeAuditEntry({ action, summary, changes, previous }, unit) {
  if (action !== "amend" || !changes) return summary;
  const [before, after] = [flattened(previous ?? {}), flattened(changes)];
  return Object.keys({ ...before, ...after })
    .filter((name) => (before[name] ?? null) !== (after[name] ?? null))
    .map((name) => html`<div>${describeChange(name, before[name], after[name], unit)}</div>`);
}
