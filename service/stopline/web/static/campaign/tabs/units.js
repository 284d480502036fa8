// Lists each unit's state and totals, and draws its timeline.

import { withQuery } from "../../shared/address.js";
import { amount, capitalised, compareNames, NONE, number } from "../../shared/format.js";
import { html } from "../../shared/html.js";
import { PAGE_ROWS, Pager, Table, usePage } from "../../shared/table.js";
import { alarm, Card, small, timestamp } from "../../shared/widgets.js";
import { useCampaign } from "../context.js";
import { Picture } from "../picture.js";

// A rack fits on a page, where its names can be put in their natural order.
const ROWS = 5 * PAGE_ROWS;

/** @param {Api["UnitRow"]} row */
const stateOf = ({ state, silent_since: since }) =>
  since && state === "running"
    ? [alarm("Silent"), small("since ", timestamp(since))]
    : capitalised(state);

/** Draw one page of the units, and their timelines. */
export function Units() {
  const { path, version, unit, groups, tab } = useCampaign();
  const name = (row) =>
    row.unit
      ? html`<a href=${withQuery(tab("events"), { unit: row.unit })}>${row.unit}</a>`
      : "(unnamed)";
  const page = usePage("units", `${path}/units`, { limit: ROWS }, { version });
  const earned = (row) =>
    row.operating_time !== row.test_time && small(`earns ${amount(row.operating_time, unit)}`);
  /** @type {Column<Api["UnitRow"]>[]} */
  const columns = [
    ["Unit", name, "lead"],
    groups.length > 0 && ["Group", (row) => row.group ?? NONE, "text"],
    ["State", stateOf],
    ["Last event", (row) => timestamp(row.last_event_at)],
    ["Time on test", (row) => [amount(row.test_time, unit), earned(row)], "figure"],
    ["Failures", (row) => number(row.failures), "figure"],
  ];
  const rows = page.rows?.slice().sort((a, b) => compareNames(a.unit ?? "", b.unit ?? ""));
  const shown = page.cursors.length ? { first: page.rows?.[0]?.unit, limit: ROWS } : {};
  return html`<div class="pair">
    <${Card} title="Units">
      <${Table} id="units" name="Units" columns=${columns} rows=${rows}
        keyOf=${(row) => row.unit ?? ""} empty="No unit has reported yet." />
      <${Pager} page=${page} />
    <//>
    <${Card} title="Timelines"><${Picture} file="plots/units.svg" query=${shown} isSlow /><//>
  </div>`;
}
