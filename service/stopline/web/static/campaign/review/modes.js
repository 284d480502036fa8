// Counts the failures by mode, so that a repeated mode stands out.

import { NONE, number } from "../../shared/format.js";
import { html } from "../../shared/html.js";
import { Table } from "../../shared/table.js";
import { Card, tag } from "../../shared/widgets.js";
import { useReview } from "./record.js";

const countOrNone = (count) => (count ? number(count) : NONE);

/** @type {Column<Api["ModeRow"]>[]} */
const COLUMNS = [
  ["Mode", (row) => [row.mode ?? "No mode given", row.repeated && tag("Repeated")], "lead"],
  ["Failures", (row) => number(row.failures), "figure"],
  ["Counted", (row) => number(row.counted), "figure"],
  ["Pending", (row) => countOrNone(row.pending), "figure"],
  ["Units", (row) => countOrNone(row.units), "figure"],
  [
    "Corrective action",
    ({ actions }) => (actions.length ? actions.map((text) => html`<p>${text}</p>`) : NONE),
    "text wide",
  ],
];

/** Draw the counts by mode, the commonest first. Draws nothing until a failure has a mode. */
export function Modes() {
  const rows = useReview()?.modes;
  if (!rows?.[0]?.mode) return null;
  return html`<${Card} title="Failures by mode">
    <${Table} id="modes" name="Failures by mode" columns=${COLUMNS} rows=${rows}
      keyOf=${(row) => row.mode ?? ""} classOf=${(row) => row.repeated && "chosen"} />
  <//>`;
}
