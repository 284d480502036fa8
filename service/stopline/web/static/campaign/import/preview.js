// What an import would store, and what it has stored.

import { amount, capitalised, countOf, joined, number } from "../../shared/format.js";
import { html } from "../../shared/html.js";
import { Table } from "../../shared/table.js";
import { caution, decisionBadge, Facts, footnote } from "../../shared/widgets.js";
import { useCampaign } from "../context.js";
import { explanationOf, findingOf, summaryOf } from "../events.js";
import { choiceOf } from "./options.js";

const SHOWN = 3;

// A count of the reply, with its verb before and after the import.
const COUNTS = [
  ["added", "add"],
  ["replaced", "correct", "corrected"],
  ["withdrawn", "withdraw"],
  ["moved", "reorder", "reordered"],
];

/** Return what an import stored, such as "3 events added, 1 corrected", or "" for nothing. */
export const countsText = (counts) =>
  COUNTS.filter(([name]) => counts[name])
    .map(
      ([name, , done = name], i) =>
        `${i ? number(counts[name]) : countOf(counts[name], "event")} ${done}`,
    )
    .join(", ");

/** Return the label of the button that stores a checked file. */
export function buttonText(reply) {
  if (!reply.changes) {
    return reply.added ? `Import ${countOf(reply.added, "new event")}` : "Finish: no new events";
  }
  const actions = COUNTS.filter(([name]) => reply[name]).map(
    ([name, verb], i) => `${verb} ${i ? number(reply[name]) : countOf(reply[name], "event")}`,
  );
  return capitalised(actions.join(", ") || "apply the differences");
}

/** Return the message for a finished import. */
export const storedText = (reply) => `“${reply.source}”: ${countsText(reply) || "no new events"}.`;

export function Changes({ changes: { rows, total, source } }) {
  const columns = [
    ["Change", (row) => capitalised(row.change)],
    ["What differs", (row) => row.message, "text wide"],
  ];
  return html`<h3>${countOf(total, "difference")} from “${source}”</h3>
    <${Table} id="changes" name="Differences" columns=${columns} rows=${rows} />
    ${total > rows.length && footnote(`The first ${rows.length} are shown.`)}`;
}

/** @param {{reply: Api["ImportReply"]}} props */
export function Preview({ reply }) {
  const { status, unit } = useCampaign();
  const { file } = reply;
  const known = new Set(status.doubts.map((doubt) => doubt.id));
  const doubts = reply.doubts.filter((doubt) => !known.has(doubt.id));
  const words = Object.entries(file.words).map(([word, meaning]) => `“${word}” as ${meaning}`);
  const sample = (event) => html`<div>${summaryOf({ ...event, id: null }, unit)}</div>`;
  const overlap = (reply.new_source ? reply.candidates.slice(0, 1) : []).map(
    ({ source }) =>
      `This looks like “${source}”. As new data, all of its rows count in addition to those.`,
  );
  const pairs = [
    ["A row is", choiceOf("layout", file.layout)],
    ["Words", words.join(", ")],
    ["Dates", joined([choiceOf("date_order", file.date_order), file.timezone], "; ")],
    ["Decimal mark", file.decimal === "comma" && choiceOf("decimal", file.decimal)],
    ["First events", file.preview.slice(0, SHOWN).map(sample)],
    reply.unchanged > 0 && ["Stored already", countOf(reply.unchanged, "event")],
    ["New totals", `${amount(reply.operating_time, unit)}, ${countOf(reply.failures, "failure")}`],
    ["Decision then", [decisionBadge(reply, false), " ", explanationOf(reply)]],
  ];
  return html`<p class="subject">${capitalised(reply.summary)}</p>
    <${Facts} pairs=${pairs} />
    ${[...overlap, ...file.notes, ...doubts.slice(0, SHOWN).map(findingOf)].map(caution)}
    ${doubts.length > SHOWN && footnote(`And ${countOf(doubts.length - SHOWN, "more doubt")}.`)}`;
}
