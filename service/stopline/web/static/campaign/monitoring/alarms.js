// Lists a monitored campaign's alarms, each with its rise and its acknowledgement.

import { dialogOpener } from "../../shared/dialog.js";
import { countOf, formatDate, number, spoken } from "../../shared/format.js";
import { html } from "../../shared/html.js";
import { SLOW_REQUEST, useFetch } from "../../shared/polling.js";
import { Table } from "../../shared/table.js";
import { alarm, Card, quoted, small, timestamp } from "../../shared/widgets.js";
import { useCampaign } from "../context.js";
import { Void } from "../dialogs/corrections.js";

/** Format a place in the test: its date with the operating time below, or only the time. */
export const placeOf = (at, time, unit) =>
  at ? [formatDate(at), small(`at ${spoken(time, unit)}`)] : `At ${spoken(time, unit)}`;

/** Say how many failures would be usual in the time of a rise. */
export const usualFailures = ({ expected_failures: expected, operating_time: time }, unit) =>
  `in ${spoken(time, unit)}; ${number(Number(expected.toFixed(1)))} would be usual`;

/** @param {Api["Rise"]} rise */
const modesOf = ({ modes }) =>
  modes.some(({ mode }) => mode)
    ? modes.map(({ mode, failures }) => html`<div>${failures} × ${mode ?? "no mode given"}</div>`)
    : html`<span class="quiet">No mode given</span>`;

/** Draw the alarms, newest first. It draws nothing if there has been none. */
export function Alarms() {
  const { path, status, unit, mayCorrect } = useCampaign();
  const count = status.cusum?.alarms;
  const { data, error } = useFetch(count ? `${path}/alarms` : null, {
    version: `${status.revision} ${status.digest}`,
    ...SLOW_REQUEST,
  });
  if (!count) return null;
  /** @param {Api["Alarm"]} row */
  const acknowledgement = ({ acknowledged: ended }) =>
    ended
      ? [quoted(ended.note), small(ended.by && `${ended.by}, `, timestamp(ended.at))]
      : alarm("Not yet");
  /** @param {Api["Alarm"]} row */
  const withdraw = ({ acknowledged: ended }) =>
    ended &&
    html`<button class="small" aria-label="Withdraw the acknowledgement"
      onClick=${dialogOpener(Void, { event: { id: ended.event, type: "acknowledge", at: ended.at } })}>Withdraw</button>`;
  /** @type {Column<Api["Alarm"]>[]} */
  const columns = [
    ["Alarm", (row) => `Alarm ${row.number}`, "lead"],
    ["Raised", (row) => placeOf(row.at, row.operating_time, unit)],
    ["The rise probably began", ({ rise }) => placeOf(rise.at, rise.since, unit)],
    [
      "Failures in the rise",
      ({ rise }) => [countOf(rise.failures, "failure"), small(usualFailures(rise, unit))],
    ],
    ["By mode", ({ rise }) => modesOf(rise), "text"],
    ["Acknowledged", acknowledgement, "text wide"],
    mayCorrect && ["Actions", withdraw, "actions"],
  ];
  return html`<${Card} title="Alarms">
    ${
      error && !data
        ? html`<p class="caution">This list cannot be read. ${error.message}</p>`
        : html`<${Table} id="alarms" name="Alarms" columns=${columns}
          rows=${data?.items.slice().reverse()} keyOf=${(row) => row.number} />`
    }
  <//>`;
}
