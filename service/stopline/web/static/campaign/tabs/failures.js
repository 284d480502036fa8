// Lists the failures, each with its operating time and its reviews.

import { amount, countOf, formatDateTime, joined, NONE } from "../../shared/format.js";
import { html } from "../../shared/html.js";
import { Pager, Table, usePage } from "../../shared/table.js";
import { Card, quoted, small, tag, timestamp } from "../../shared/widgets.js";
import { useCampaign } from "../context.js";
import { CorrectionButtons } from "../dialogs/corrections.js";
import { readableId, rulingText, useEvents } from "../events.js";
import { recordLines } from "../review/record.js";

/** @param {Api["Review"]} review */
const reviewLine = ({ relevant, withdrawn, received_at: at, note, sent_by_name: name }) =>
  small(
    joined(
      [relevant == null ? "Reviewed" : `Ruled ${rulingText(relevant)}`, name && `by ${name}`],
      " ",
    ),
    `${withdrawn ? " (withdrawn)" : ""}, ${formatDateTime(at)}`,
    note && [": ", quoted(note)],
  );

/** @param {Api["FailureRow"]} row */
const ruling = ({ relevant, ignored, pending }) => [
  relevant ? "Counted" : html`<strong>${ignored ? "Not counted" : "Excused"}</strong>`,
  ignored && small("severity ignored"),
  pending && small("review pending"),
];

/** @param {Api["FailureRow"]} row */
const record = (row) => [quoted(row.note), recordLines(row), row.reviews.map(reviewLine)];

/** Draw one page of the failures. */
export function Failures() {
  const { campaign, path, version, unit, timeName, mayCorrect, countsTrials } = useCampaign();
  const page = usePage("page", `${path}/failures`, {}, { version });
  const events = useEvents((mayCorrect && page.rows?.map((row) => row.id)) || []);
  const place = (row) => [
    amount(campaign.spec ? row.age : row.operating_time, unit),
    row.count > 1 && tag(countOf(row.count, "failure")),
    small(
      joined([
        readableId(row.id),
        row.found && !campaign.spec && `found, after ${amount(row.window_start, unit)}`,
      ]),
    ),
  ];
  const unitCell = (row) => [
    row.unit,
    !countsTrials && !campaign.spec && small(`at ${amount(row.unit_operating_time, unit)}`),
  ];
  const actions = ({ id }) =>
    events.has(id) && html`<${CorrectionButtons} event=${events.get(id)} />`;
  /** @type {Column<Api["FailureRow"]>[]} */
  const columns = [
    [campaign.spec ? "Age" : `Place in ${timeName}`, place, "lead"],
    Boolean(campaign.spec) && ["Lot", (row) => row.lot ?? NONE, "text"],
    ["Unit", (row) => (row.unit ? unitCell(row) : NONE), "text"],
    ["When", (row) => timestamp(row.at)],
    ["Ruling", ruling],
    ["Record and reviews", record, "text wide"],
    mayCorrect && ["Actions", actions, "actions"],
  ];
  return html`<${Card} title="Failures">
    <${Table} id="failures" name="Failures" columns=${columns} rows=${page.rows}
      keyOf=${(row) => row.id} empty="No failure so far." />
    <${Pager} page=${page} back="Earlier" on="Later" />
  <//>`;
}
