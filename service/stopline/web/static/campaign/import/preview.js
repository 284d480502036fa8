// What an import would do, before anything is stored.

import { amount, capitalised, countOf, joined } from "../../shared/format.js";
import { html } from "../../shared/html.js";
import { Table } from "../../shared/table.js";
import { caution, decisionBadge, Facts, footnote } from "../../shared/widgets.js";
import { useCampaign } from "../context.js";
import { explanationOf, findingOf, summaryOf } from "../events.js";
import { choiceOf, inPageWords } from "./options.js";

const SHOWN = 3;

export function Changes({ changes: { rows, total, file_name: name } }) {
  const columns = [
    ["Change", (row) => capitalised(row.change)],
    ["What differs", (row) => row.message, "text wide"],
  ];
  const earlier = name ? `“${name}”` : "the earlier import";
  return html`<h3>${countOf(total, "difference")} from ${earlier}</h3>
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
  const pairs = [
    ["Words", words.join(", ")],
    ["Dates", joined([choiceOf("date_order", file.date_order), file.timezone], "; ")],
    ["First events", file.preview.slice(0, SHOWN).map(sample)],
    reply.duplicates > 0 && ["Stored already", countOf(reply.duplicates, "event")],
    ["New totals", `${amount(reply.operating_time, unit)}, ${countOf(reply.failures, "failure")}`],
    ["Decision then", [decisionBadge(reply, false), " ", explanationOf(reply)]],
  ];
  return html`<p class="subject">${capitalised(reply.summary)}</p>
    <${Facts} pairs=${pairs} />
    ${[...file.notes.map(inPageWords), ...doubts.slice(0, SHOWN).map(findingOf)].map(caution)}
    ${doubts.length > SHOWN && footnote(`And ${countOf(doubts.length - SHOWN, "more doubt")}.`)}`;
}
