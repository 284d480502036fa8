// The failures that await a ruling, each with what either ruling would do to the decision.

import { dialogOpener } from "../../shared/dialog.js";
import { amount, countOf, joined, NONE } from "../../shared/format.js";
import { html } from "../../shared/html.js";
import { Table } from "../../shared/table.js";
import { Card, footnote, quoted, small, tag, timestamp } from "../../shared/widgets.js";
import { useCampaign } from "../context.js";
import { nameOf, readableId, useEvents } from "../events.js";
import { recordLines, useReview } from "./record.js";
import { Ruling } from "./ruling.js";

const OUTCOMES = { accept: "Accept", reject: "Reject", continue: "Continue" };

/** @param {Api["AwaitingRow"]} row */
const presentState = ({ relevant, pending, ignored }) => [
  relevant ? "Counted" : "Not counted",
  small(
    joined([pending ? "review pending" : "excused by its sender", ignored && "severity ignored"]),
  ),
];

/** Draw the failures that await a ruling, pending ones first. Draws nothing if none does. */
export function Review() {
  const { campaign, status, unit, mayCorrect } = useCampaign();
  const rows = useReview()?.awaiting;
  const events = useEvents((mayCorrect && rows?.map((row) => row.id)) || []);
  if (!rows?.length) return null;
  const outcomes =
    campaign.rule === "cusum" ? { reject: "Alarm", continue: "In control" } : OUTCOMES;
  const failure = (row) => [
    row.unit ?? readableId(row.id) ?? "Failure",
    row.count > 1 && tag(countOf(row.count, "failure")),
    small(
      joined([
        row.unit && readableId(row.id),
        `at ${amount(campaign.spec ? row.age : row.operating_time, unit)}`,
      ]),
    ),
    row.at && small(timestamp(row.at)),
  ];
  const effect = ({ decision, accept_at: at }) => [
    html`<span class="badge ${decision}">${outcomes[decision]}</span>`,
    at != null && small(`accept at ${amount(at, unit)}`),
  ];
  function actions({ id }) {
    const event = events.get(id);
    const button = (verb, ruling) => html`<button class="small"
      aria-label="${verb} ${nameOf(id, event, unit)}"
      onClick=${dialogOpener(Ruling, { event, ruling })}>${verb}</button>`;
    return event && [button("Count", "relevant"), button("Excuse", "excused")];
  }
  function record(row) {
    const lines = [quoted(row.note), ...recordLines(row)].filter(Boolean);
    return lines.length ? lines : NONE;
  }
  /** @type {Column<Api["AwaitingRow"]>[]} */
  const columns = [
    ["Failure", failure, "lead"],
    ["Record", record, "text wide"],
    ["For now", presentState, "wide"],
    ["If it counts", (row) => effect(row.if_counted)],
    ["If it is excused", (row) => effect(row.if_excused)],
    mayCorrect && ["Actions", actions, "actions"],
  ];
  const listed = rows.reduce((sum, row) => sum + row.count, 0);
  const more = status.pending_failures + status.unreviewed_failures - listed;
  return html`<${Card} title="Awaiting a ruling">
    <${Table} id="awaiting" name="Failures that await a ruling" columns=${columns} rows=${rows}
      keyOf=${(row) => row.id} />
    ${rows.length > 1 && footnote("Each row gives the decision after a ruling on that row alone.")}
    ${more > 0 && footnote(`${countOf(more, "more failure")} will appear as these are ruled on.`)}
    ${status.closed && footnote("The campaign must be reopened for a ruling.")}
  <//>`;
}
